// Entries on their way to the server. One leaves only when the server has confirmed it and all its photos.
// Every id is made on the device, so whatever is sent twice is saved once.

import { call } from "../rest.js";
import { makeContact } from "./contact.js";
import { applyEntry, isAt } from "./effects.js";
import { KINDS } from "./kinds.js";
import { person } from "./person.js";
import { forgetOld, keepSent, newestFirst } from "./sent.js";
import { all, announce, get, holdsEntries, transact } from "./store.js";

// The server has read the request, and will not take it as it is.
const REFUSED = [400, 403, 404, 409, 413, 415];
const WRONG_CLOCK_MS = 60 * 60_000;
const RETRY_MS = 30_000;
const SHOWN_RECEIPTS = 50;
const FORGET_EVERY_MS = 60 * 60_000;

/** Why sending last stopped ("", "network" or "sign-in"), and whether this device's clock is wrong. */
export const link = { stoppedBy: "", wrongClock: false };

export const waiting = async () => (await all("outbox")).sort((a, b) => a.place - b.place);
export const receipts = async () => newestFirst(await all("sent")).slice(0, SHOWN_RECEIPTS);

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

/** Whether the server surely lacks it, so that it may be corrected or deleted here. An earlier release noted only `wasTried`. */
export const isOnlyHere = (entry) => Boolean(entry) && !entry.isSaved && Boolean(entry.refusal || !(entry.isUnsure ?? entry.wasTried));

/** The entries whose correction is begun. They are not sent meanwhile. */
export const heldIds = async () => (await all("draft")).map(({ id }) => id);

/** Gives false if the entry has gone to the server meanwhile. */
export async function discard(id) {
  const isGone = await transact(async (items) => {
    if (!isOnlyHere(await items.get("outbox", id))) return false;
    await Promise.all([items.remove("outbox", id), items.remove("draft", `entry/${id}`)]);
    return true;
  });
  announce("outbox");
  return isGone;
}

/** Sends a refused entry again as it is. */
export async function retry(id) {
  await transact((items) => items.remove("draft", `entry/${id}`));
  await update(id, () => ({ refusal: null, datedByClock: false }));
  return send();
}

export const dropPhoto = (id, photoId) =>
  update(id, ({ photos }) => ({ refusal: null, photos: photos.filter((photo) => photo.id !== photoId) })).then(send);

/** Sends it for another point: the one that was made in the place of a point that the server lost. */
export const moveTo = (id, pack) =>
  update(id, ({ title, body }) => ({
    refusal: null,
    point: pack.id,
    title: `${pack.full_name} · ${title.split(" · ").pop()}`,
    body: { ...body, point: pack.id, point_uuid: pack.uuid },
  })).then(send);

async function confirm(id, serverNow) {
  const keep = (withPhotos) =>
    transact(async (items) => {
      const entry = await items.get("outbox", id);
      if (!entry) return;
      await items.remove("outbox", id);
      // By the later clock, so that a wrong one cannot shorten its keeping.
      await keepSent(items, entry, Math.max(Date.now(), serverNow), withPhotos);
      const pack = entry.point && (await items.get("point", entry.point));
      if (pack && isAt(entry, pack)) await items.put("point", entry.point, applyEntry(pack, entry));
    });
  await keep(true).catch(() => keep(false));
  announce("outbox");
}

/** Marks an entry as on its way. Gives false if another tab has corrected or deleted it since it was read. */
const setOff = (entry) =>
  transact(async (items) => {
    const stored = await items.get("outbox", entry.id);
    if (!stored || stored.typed?.changedAt !== entry.typed?.changedAt || (await items.get("draft", `entry/${entry.id}`))) return false;
    await items.put("outbox", entry.id, { ...stored, wasTried: true, isUnsure: !stored.isSaved, body: entry.body });
    return true;
  });

/** What the entry keeps of the server's answer. A batch is answered with its `results`. */
function heardFrom(answer, { verdict, checks }) {
  const results = answer.results ?? [answer];
  return {
    verdict: answer.verdict ?? verdict,
    checks: checks?.map((check, index) => ({ ...check, verdict: results[index]?.verdict ?? check.verdict })),
    serverWarnings: [...new Set([answer, ...results])].flatMap(({ warnings }) => warnings ?? []),
  };
}

/** An entry of an earlier release names its point by the id alone. The pack that it was typed on has the uuid. */
async function nameByUuid(entry) {
  const pack = await get("point", entry.point);
  if (pack?.uuid && entry.title?.startsWith(`${pack.full_name} · `)) entry.body.point_uuid = pack.uuid;
}

/** A point that was recovered after a restore has its old uuid under a new id. */
async function followPoint(entry) {
  const { data } = await call(`field/labels/${entry.body.point_uuid}/`);
  if (!data?.id || data.id === entry.point) return false;
  await update(entry.id, ({ body }) => ({ point: data.id, body: { ...body, point: data.id } }));
  return true;
}

function causesOf({ status, data }) {
  return Object.fromEntries(Object.entries(data ?? { detail: `HTTP ${status}` }).map(([key, causes]) => [key, [causes].flat().join(" ")]));
}

export const lacksPoint = (causes) => "point" in causes || "point_uuid" in causes;

function photoForm(entry, photo) {
  const form = new FormData();
  form.set("id", photo.id);
  form.set("subject_type", KINDS[entry.kind].subject);
  form.set("subject_id", entry.photosOf ?? entry.id);
  form.set("file", new Blob([photo.bytes], { type: photo.type }), photo.name);
  return form;
}

/** Gives what stopped it, or "" if the entry is confirmed, refused, or ready for another try. */
async function deliver(entry, serverNow) {
  if (link.wrongClock && entry.datedByClock && !entry.isSaved && !entry.wasTried) {
    await update(entry.id, () => ({ refusal: { clock: true, causes: {} } }));
    return "";
  }
  if (entry.point && !entry.body.point_uuid) await nameByUuid(entry);
  const steps = [
    ...(entry.isSaved ? [] : [{ id: entry.id, route: entry.route ?? KINDS[entry.kind].route, body: entry.body }]),
    ...entry.photos.filter((photo) => !photo.isSent).map((photo) => ({ id: photo.id, route: "attachments/", body: photoForm(entry, photo) })),
  ];
  if (!(await setOff(entry))) return "";
  announce("outbox");
  for (const step of steps) {
    const answer = await call(step.route, step.body);
    const isPhoto = step.id !== entry.id;
    if (REFUSED.includes(answer.status) && (answer.data || answer.status === 413)) {
      await update(entry.id, () => ({ isUnsure: false }));
      if (entry.body.point_uuid && lacksPoint(causesOf(answer)) && (await followPoint(entry))) return "";
      await update(entry.id, () => ({ refusal: { photo: isPhoto && step.id, status: answer.status, causes: causesOf(answer) } }));
      return "";
    }
    // Only the server's own answer names the id. A Wi-Fi portal answers 200 too.
    if (answer.status >= 300 || (answer.data?.results?.[0] ?? answer.data)?.id !== step.id) return answer.status === 401 ? "sign-in" : "network";
    const heard = isPhoto ? {} : heardFrom(answer.data, entry);
    const sent = (photo) => (photo.id === step.id ? { ...photo, isSent: true } : photo);
    await update(entry.id, ({ photos }) => ({ isSaved: true, isUnsure: false, ...heard, photos: photos.map(sent) }));
  }
  await confirm(entry.id, serverNow);
  announce("arrived");
  return "";
}

let forgottenAt = 0;

async function sendAll() {
  const next = async () => {
    const held = await heldIds();
    return (await waiting()).find((entry) => !entry.refusal && !held.includes(entry.id));
  };
  const isAnyWaiting = Boolean(await next());
  if (!isAnyWaiting && !(await holdsEntries())) return "";
  // Also renews the CSRF cookie, which may have lapsed during weeks in the field.
  const session = await makeContact();
  if (!session.data?.now) return session.status === 401 ? "sign-in" : "network";
  const serverNow = Date.parse(session.data.now);
  link.wrongClock = Math.abs(serverNow - Date.now()) > WRONG_CLOCK_MS;
  for (let entry; (entry = await next()); ) {
    const stoppedBy = await deliver(entry, serverNow);
    if (stoppedBy) return stoppedBy;
  }
  if (isAnyWaiting || Date.now() - forgottenAt > FORGET_EVERY_MS) {
    forgottenAt = Date.now();
    await forgetOld(Math.min(serverNow, Date.now()));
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
