// Calls REST with the page's session, as the person that the page was opened for.

import { person } from "./field/person.js";

const ROOT = "/api/v1/";
const TIMEOUT_MS = 30_000;
const UPLOAD_TIMEOUT_MS = 300_000;

function csrfToken() {
  // Read each time: signing in again changes it.
  return /(?:^|; )csrftoken=([^;]*)/.exec(document.cookie)?.[1] ?? "";
}

/** Gives {status, data}. Status 0 means that no answer came, though the server may have had the request. */
export async function call(route, body, timeout = body instanceof FormData ? UPLOAD_TIMEOUT_MS : TIMEOUT_MS) {
  const isJson = body && !(body instanceof FormData);
  // Not AbortSignal.timeout, which older phones lack: a request that hangs would hold up the outbox.
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), timeout);
  try {
    const response = await fetch(ROOT + route, {
      method: body ? "POST" : "GET",
      body: isJson ? JSON.stringify(body) : body,
      headers: { "X-CSRFToken": csrfToken(), "X-Sautops-User": person.id, ...(isJson && { "Content-Type": "application/json" }) },
      cache: "no-store",
      signal: patience.signal,
    });
    return { status: response.status, data: await response.json().catch(() => null) };
  } catch {
    return { status: 0, data: null };
  } finally {
    clearTimeout(timer);
  }
}

/** `crypto.randomUUID` exists only over HTTPS. */
export function newId() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 0x0f) | 0x40;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  const hex = [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return hex.replace(/(.{8})(.{4})(.{4})(.{4})(.{12})/, "$1-$2-$3-$4-$5");
}
