// What the device knows without a network: the person's profile, and a pack for each of their points.

import { call } from "../rest.js";
import { clockIn } from "./clock.js";
import { applyEntry, isAt } from "./effects.js";
import { waiting } from "./outbox.js";
import { all, announce, get, put, transact } from "./store.js";

// With a stored copy at hand, a weak signal is not waited for.
const PATIENCE_MS = 1500;
// The order of the work at a point, for a pack that was stored before packs named their own.
const TRACK_CARDS = [1, 4, 6, 5];
// Kept beside the profile, each from its own route.
export const LISTS = ["spares", "rides"];

/** Stores the server's copy. Gives the answer, whose status is 0 if it was not the server's own. */
async function take(kind, key, route) {
  const { status, data } = await call(route);
  if (!data) return { status: [200, 404].includes(status) ? 0 : status, data };
  if (status === 200) await put(kind, key, data);
  // The point has gone to another district, or the person has.
  if (status === 404) await transact((items) => items.remove(kind, key));
  announce(key === "profile" ? key : kind);
  return { status, data };
}

/** The server's copy if it comes soon, else the stored one. `status` is the server's if there is neither. */
async function freshOrStored(kind, key, route) {
  const stored = await get(kind, key);
  // With a full disk the server's copy still serves.
  const fetching = take(kind, key, route).catch(() => call(route));
  const answer = await (stored ? Promise.race([fetching, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, {}))]) : fetching);
  return { value: answer.status === 200 ? answer.data : answer.status === 404 ? null : stored, status: answer.status };
}

/** One of `LISTS`, or "profile". */
export const loadList = (name) => freshOrStored("meta", name, `field/${name}/`);
export const loadProfile = () => loadList("profile");
/** As it will be once the waiting entries have arrived, but for the one that is being corrected. */
export async function loadPack(id, correctedId = null) {
  const { value, status } = await freshOrStored("point", id, `field/points/${id}/`);
  return { value: value && withEntries(value, (await underWay()).filter((entry) => entry.id !== correctedId)), status };
}

/** These store the server's copy, and give its status. */
export const takeList = async (name) => (await take("meta", name, `field/${name}/`)).status;
export const takePoint = async (id) => (await take("point", id, `field/points/${id}/`)).status;

/** Stores a station's points anew. Gives the server's status. */
export async function takeStation(stationId) {
  const { status, data } = await call(`field/stations/${stationId}/`);
  const isGone = status === 404 && data;
  if (!data?.points && !isGone) return status === 200 ? 0 : status;
  await transact(async (items) => {
    const old = (await items.all("point")).filter((pack) => pack.station.id === stationId && !pack.retired_on);
    await Promise.all(old.map((pack) => items.remove("point", pack.id)));
    await Promise.all((data.points ?? []).map((pack) => items.put("point", pack.id, pack)));
  });
  announce("point");
  return status;
}

const underWay = async () => (await waiting()).filter((entry) => entry.isSaved || !entry.refusal);
const withEntries = (pack, entries) => entries.filter((entry) => isAt(entry, pack)).reduce(applyEntry, pack);

/** The stored points in their order, as they will be once the waiting entries have arrived. */
export async function storedPoints() {
  const entries = await underWay();
  return (await all("point")).map((pack) => withEntries(pack, entries)).sort((a, b) => (a.sort_key < b.sort_key ? -1 : 1));
}

export function statusOf(pack, due) {
  const { day } = clockIn(pack.timezone);
  if (!due) return null;
  if (pack.switched_off) return "switched_off";
  if (!due.due_on) return due.unknown ? "unknown" : null;
  return due.due_on < day ? "overdue" : due.soon_from <= day ? "due_soon" : "ok";
}

/** The cards of a point that are done at the track, in the order that does each once. */
export const workOrder = (pack) => (pack.work_order ?? TRACK_CARDS).filter((card) => card in pack.cards);

/** Those of them that press now. */
export function pressingCards(pack) {
  const presses = (due) => due?.failed || ["overdue", "due_soon", "unknown"].includes(statusOf({ ...pack, switched_off: false }, due));
  return workOrder(pack).filter((card) => presses(pack.cards[card].due));
}
