// Entries on their way to the server. One leaves only when the server has confirmed it and all its photos.
// Every id is made on the device, so whatever is sent twice is saved once.

import { call } from "../rest.js";
import { applyEntry } from "./effects.js";
import { person } from "./person.js";
import { all, announce, transact } from "./store.js";

const ROUTES = { record: "records/", event: "events/", defect: "defects/" };
// The server has read the request, and will not take it as it is.
const REFUSED = [400, 403, 404, 409, 413, 415];
const WRONG_CLOCK_MS = 60 * 60_000;
const RETRY_MS = 30_000;
const KEPT_RECEIPTS = 50;

/** Why sending last stopped ("", "network" or "sign-in"), and whether this device's clock is wrong. */
export const link = { stoppedBy: "", wrongClock: false };

export const waiting = async () => (await all("outbox")).sort((a, b) => a.place - b.place);
export const receipts = async () => (await all("sent")).sort((a, b) => b.sentAt - a.sentAt);

/** Inside a transaction. A corrected entry keeps its place in the queue. */
export async function enqueue(items, entry) {
  const queue = await items.all("outbox");
  const place = queue.find(({ id }) => id === entry.id)?.place ?? Math.max(0, ...queue.map(({ place }) => place)) + 1;
  await items.put("outbox", entry.id, { format: 1, ...entry, place });
}

async function update(id, change) {
  await transact(async (items) => {
    const entry = await items.get("outbox", id);
    if (entry) await items.put("outbox", id, { ...entry, ...change(entry) });
  });
  announce("outbox");
}

export async function discard(id) {
  await transact((items) => Promise.all([items.remove("outbox", id), items.remove("draft", `entry/${id}`)]));
  announce("outbox");
}

/** Sends a refused entry again as it is. */
export const retry = (id) => update(id, () => ({ refusal: null, datedByClock: false })).then(send);

export const dropPhoto = (id, photoId) =>
  update(id, ({ photos }) => ({ refusal: null, photos: photos.filter((photo) => photo.id !== photoId) })).then(send);

async function confirm({ id, kind, point, title, card, verdict, findings, body }) {
  await transact(async (items) => {
    if (!(await items.get("outbox", id))) return;
    await items.remove("outbox", id);
    await items.put("sent", id, { id, kind, point, title, card, verdict, findings, sentAt: Date.now() });
    const pack = await items.get("point", point);
    if (pack) await items.put("point", point, applyEntry(pack, { kind, card, verdict, body }));
    const old = (await items.all("sent")).sort((a, b) => b.sentAt - a.sentAt).slice(KEPT_RECEIPTS);
    await Promise.all(old.map((receipt) => items.remove("sent", receipt.id)));
  });
  announce("outbox");
}

function causesOf({ status, data }) {
  return Object.fromEntries(Object.entries(data ?? { detail: `HTTP ${status}` }).map(([key, causes]) => [key, [causes].flat().join(" ")]));
}

function photoForm(entry, photo) {
  const form = new FormData();
  form.set("id", photo.id);
  form.set("subject_type", entry.kind);
  form.set("subject_id", entry.id);
  form.set("file", new Blob([photo.bytes], { type: photo.type }), photo.name);
  return form;
}

/** Gives what stopped it, or "" if the entry is either confirmed or refused. */
async function deliver(entry) {
  if (link.wrongClock && entry.datedByClock && !entry.isSaved && !entry.wasTried) {
    await update(entry.id, () => ({ refusal: { clock: true, causes: {} } }));
    return "";
  }
  const steps = [
    ...(entry.isSaved ? [] : [{ id: entry.id, route: ROUTES[entry.kind], body: entry.body }]),
    ...entry.photos.filter((photo) => !photo.isSent).map((photo) => ({ id: photo.id, route: "attachments/", body: photoForm(entry, photo) })),
  ];
  await update(entry.id, () => ({ wasTried: true }));
  for (const step of steps) {
    const answer = await call(step.route, step.body);
    const isPhoto = step.id !== entry.id;
    if (REFUSED.includes(answer.status) && (answer.data || answer.status === 413)) {
      await update(entry.id, () => ({ refusal: { photo: isPhoto && step.id, causes: causesOf(answer) } }));
      return "";
    }
    // Only the server's own answer names the id. A Wi-Fi portal answers 200 too.
    if (answer.status >= 300 || answer.data?.id !== step.id) return answer.status === 401 ? "sign-in" : "network";
    if (!isPhoto) entry.verdict = answer.data.verdict ?? entry.verdict;
    const sent = (photo) => (photo.id === step.id ? { ...photo, isSent: true } : photo);
    await update(entry.id, ({ photos }) => ({ isSaved: true, verdict: entry.verdict, photos: photos.map(sent) }));
  }
  await confirm(entry);
  return "";
}

async function sendAll() {
  const next = async () => (await waiting()).find((entry) => !entry.refusal);
  if (!(await next())) return "";
  // Also renews the CSRF cookie, which may have lapsed during weeks in the field.
  const session = await call("field/clock/");
  if (!session.data?.now) return session.status === 401 ? "sign-in" : "network";
  link.wrongClock = Math.abs(Date.parse(session.data.now) - Date.now()) > WRONG_CLOCK_MS;
  for (let entry; (entry = await next()); ) {
    const stoppedBy = await deliver(entry);
    if (stoppedBy) return stoppedBy;
  }
  return "";
}

let sending = Promise.resolve();
let isQueued = false;

/** Sends what waits, in order. One run at a time, across tabs too where the browser has locks. */
export function send() {
  if (isQueued) return sending;
  isQueued = true;
  sending = sending.then(async () => {
    isQueued = false;
    const run = () => sendAll().catch(() => "network");
    link.stoppedBy = await (navigator.locks ? navigator.locks.request(`sautops-outbox-${person.id}`, run) : run());
    announce("link");
  });
  return sending;
}

/** iOS has no background sync, so entries go while a page is open: now, on a sign of network, and by a timer. */
export function keepSending() {
  addEventListener("online", send);
  document.addEventListener("visibilitychange", () => document.hidden || send());
  setInterval(send, RETRY_MS);
  return send();
}
