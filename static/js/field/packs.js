// What the device knows without a network: the person's profile, and a pack for each point taken along.

import { call } from "../rest.js";
import { clockIn } from "./clock.js";
import { applyEntry, isAt } from "./effects.js";
import { waiting } from "./outbox.js";
import { person } from "./person.js";
import { all, announce, get, put, transact } from "./store.js";

// With a stored copy at hand, a weak signal is not waited for.
const PATIENCE_MS = 1500;
// The order of the work at a point, for a pack that was stored before packs named their own.
const TRACK_CARDS = [1, 4, 6, 5];
// Kept beside the profile, each from its own route.
const LISTS = ["spares", "rides"];

/** The server's copy if it comes soon, else the stored one. `status` is the server's if there is neither. */
async function freshOrStored(kind, key, route) {
  const stored = await get(kind, key);
  const fetching = call(route).then(async (answer) => {
    if (answer.status === 200 && answer.data) await put(kind, key, answer.data).catch(() => {});
    // The point has gone to another district, or the person has.
    if (answer.status === 404 && answer.data) await transact((items) => items.remove(kind, key));
    return answer;
  });
  const answer = await (stored ? Promise.race([fetching, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, {}))]) : fetching);
  const isGone = answer.status === 404 && answer.data;
  return { value: answer.status === 200 && answer.data ? answer.data : isGone ? null : stored, status: answer.status };
}

export const loadProfile = () => freshOrStored("meta", "profile", "field/profile/");
/** One of `LISTS`. */
export const loadList = (name) => freshOrStored("meta", name, `field/${name}/`);
export const loadPack = (id) => freshOrStored("point", id, `field/points/${id}/`);

/** Stores a station's points anew. Gives the server's status. */
export async function takeStation(stationId) {
  const { status, data } = await call(`field/stations/${stationId}/`);
  const isGone = status === 404 && data;
  if (!data?.points && !isGone) return status === 200 ? 0 : status;
  await transact(async (items) => {
    const old = (await items.all("point")).filter((pack) => pack.station.id === stationId);
    await Promise.all(old.map((pack) => items.remove("point", pack.id)));
    await Promise.all((data.points ?? []).map((pack) => items.put("point", pack.id, pack)));
  });
  announce("point");
  return status;
}

/** Stores all the person's stations. Gives 200, or the status that stopped it. */
export async function takeToField(onProgress) {
  const { status, data: profile } = await call("field/profile/");
  if (!profile?.stations) return status === 200 ? 0 : status;
  await put("meta", "profile", profile);
  await Promise.all(LISTS.map(loadList));
  for (const [index, stationId] of profile.stations.entries()) {
    onProgress(index, profile.stations.length);
    const stationStatus = await takeStation(stationId);
    if (stationStatus !== 200) return stationStatus;
  }
  // A station that was taken before may have gone since, with an import that was undone.
  const others = new Set((await all("point")).map((pack) => pack.station.id).filter((id) => !profile.stations.includes(id)));
  for (const stationId of others) await takeStation(stationId);
  await put("meta", "language", person.language);
  await put("meta", "taken", Date.now());
  return 200;
}

/** The stored points in their order, as they will be once the waiting entries have arrived. */
export async function storedPoints() {
  const entries = (await waiting()).filter((entry) => entry.isSaved || !entry.refusal);
  const packs = (await all("point")).map((pack) => entries.filter((entry) => isAt(entry, pack)).reduce(applyEntry, pack));
  return packs.sort((a, b) => (a.sort_key < b.sort_key ? -1 : 1));
}

export function statusOf(pack, due) {
  const { day } = clockIn(pack.timezone);
  if (!due) return null;
  if (pack.switched_off) return "switched_off";
  if (!due.due_on) return due.unknown ? "unknown" : null;
  return due.due_on < day ? "overdue" : due.soon_from <= day ? "due_soon" : "ok";
}

/** The cards of a point that are done at the track and press now. */
export function pressingCards(pack) {
  const presses = (due) => due?.failed || ["overdue", "due_soon", "unknown"].includes(statusOf({ ...pack, switched_off: false }, due));
  return (pack.work_order ?? TRACK_CARDS).filter((card) => presses(pack.cards[card]?.due));
}
