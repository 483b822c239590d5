// Keeps on the device what the person will need. Only the points whose version differs are fetched again.

import { call } from "../rest.js";
import { link, send, waiting } from "./outbox.js";
import { LISTS, takeList, takePoint, takeStation } from "./packs.js";
import { all, announce, get, onChange, put, transact } from "./store.js";

const EVERY_MS = 5 * 60_000;
const RETRY_MS = 30_000;
// As many as the server reads.
const MOST_OTHER_POINTS = 200;

/** @typedef {{id: number, station: number, version: string}} Version */

/**
 * `stoppedBy` is "", "network", "sign-in" or "full". `progress` counts stations while several are fetched.
 * @type {{stoppedBy: string, progress: {done: number, all: number} | null, at: number}}
 */
export const freshness = { stoppedBy: "", progress: null, at: 0 };

/** @param {number} status */
const causeOf = (status) => (status === 401 ? "sign-in" : "network");

/** Points with unsent work, and then those opened outside the person's stations. @param {any[]} held */
async function othersAmong(held) {
  const [day, entries, drafts] = await Promise.all([get("meta", "day"), waiting(), all("draft")]);
  const busy = held.filter(
    (pack) =>
      entries.some((/** @type {any} */ entry) => entry.point === pack.id) ||
      drafts.some((/** @type {any} */ draft) => draft.pointUuid === pack.uuid),
  );
  const outside = held.filter((pack) => !day?.stations.includes(pack.station.id));
  return [...new Set([...busy, ...outside].map(({ id }) => id))].slice(0, MOST_OTHER_POINTS);
}

/** Gives what stopped it, or "". @param {Version[]} stale @param {number[]} stations */
async function fetchPoints(stale, stations) {
  const touched = [...new Set([...stations, ...stale.map(({ station }) => station)])].filter((id) =>
    stale.some(({ station }) => station === id),
  );
  for (const [done, id] of touched.entries()) {
    freshness.progress = touched.length > 1 ? { done, all: touched.length } : null;
    announce("freshness");
    const here = stale.filter(({ station }) => station === id);
    const isWhole = here.length > 1 && stations.includes(id);
    const fetches = isWhole ? [() => takeStation(id)] : here.map((point) => () => takePoint(point.id));
    for (const take of fetches) {
      const status = await take();
      if (status !== 200 && status !== 404) return causeOf(status);
    }
  }
  return "";
}

async function refreshOnce() {
  /** @type {any[]} */
  const held = await all("point");
  const { status, data: day } = await call(`field/day/?also=${await othersAmong(held)}`);
  if (!day?.points) return causeOf(status);
  /** @type {Version[]} */
  const points = day.points;
  const versions = new Map(held.map(({ id, version }) => [id, version]));
  const stale = points.filter(({ id, version }) => versions.get(id) !== version);
  const current = new Set(points.map(({ id }) => id));
  const gone = held.filter(({ id }) => !current.has(id));
  await transact(async (/** @type {any} */ items) => {
    for (const { id } of gone) await items.remove("point", id);
    await items.put("meta", "day", { stations: day.stations, planned: day.planned, waiting: day.waiting });
  });
  const stoppedBy = await fetchPoints(stale, day.stations);
  if (stoppedBy) return stoppedBy;
  for (const name of ["profile", ...LISTS]) {
    const listStatus = await takeList(name);
    if (![200, 403, 404].includes(listStatus)) return causeOf(listStatus);
  }
  await put("meta", "taken", Date.now());
  return "";
}

let refreshing = Promise.resolve();
let isQueued = false;

/** Sends what waits, and then hears what has changed. One run at a time. */
export function refresh() {
  if (isQueued) return refreshing;
  isQueued = true;
  refreshing = refreshing.then(async () => {
    await send();
    isQueued = false;
    const stoppedBy = link.stoppedBy || (await refreshOnce().catch(() => "full"));
    Object.assign(freshness, { stoppedBy, progress: null, at: Date.now() });
    for (const kind of ["point", "freshness"]) announce(kind);
  });
  return refreshing;
}

let isKeptFresh = false;

/** Refreshes now, on a sign of network, after each entry that arrives, and by a timer. */
export function keepFresh() {
  if (!isKeptFresh) {
    isKeptFresh = true;
    addEventListener("online", refresh);
    document.addEventListener("visibilitychange", () => document.hidden || refresh());
    onChange("arrived", (/** @type {any} */ { elsewhere }) => elsewhere || refresh());
    const isDue = () => freshness.stoppedBy || Date.now() - freshness.at > EVERY_MS;
    setInterval(() => !document.hidden && isDue() && refresh(), RETRY_MS);
  }
  return refresh();
}

/** Someone who has never opened their work on this device is at a desk, and needs nothing stored. */
export async function keepFreshIfUsed() {
  const isUsed = (await get("meta", "day")) || (await get("meta", "taken"));
  if (isUsed && !isKeptFresh) await keepFresh();
}
