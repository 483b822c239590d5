// The person's day, worked out from what the device holds: its visits, what is left, and what comes next.

import { clockIn } from "./clock.js";
import { checksOf, isAt, openDefects } from "./effects.js";
import { receipts, waiting } from "./outbox.js";
import { pressingCards, storedPoints, workOrder } from "./packs.js";
import { get } from "./store.js";

/**
 * @typedef {{point: number, card: number, day: string, counts_from: string, counts_after: number,
 *   done: boolean}} Planned
 * @typedef {{card: number, state: "done" | "failed" | "left", isToday: boolean, plannedOn?: string}} Task
 * @typedef {{pack: any, tasks: Task[]}} Stop
 * @typedef {{station: {id: number, name: string}, today: string, day?: string, isToday: boolean,
 *   stops: Stop[]}} Visit
 * `day` is that of the plan. "failed" is a check that failed today: an earlier failure is still "left".
 */

/** @param {any} pack @param {number} card @returns {string} */
function lastPassOf(pack, card) {
  const { passed_on: passedOn, sheet } = pack.cards[card];
  return [passedOn, sheet.last?.performed_on].reduce((latest, day) => (day > latest ? day : latest), "");
}

/**
 * The plan may not have heard of a pass yet. With `counts_after`, a pass of the first day may be the very
 * one that the item follows, unless it was entered here since.
 * @param {any} pack @param {Planned} item
 */
function isDone(pack, { card, done, counts_from: from, counts_after: after }) {
  const passedOn = lastPassOf(pack, card);
  return done || passedOn > from || (passedOn === from && Boolean(!after || pack.cards[card].is_passed_here));
}

/** @param {any} pack @param {Planned[]} planned @param {string} today @returns {Task[]} */
function tasksOf(pack, planned, today) {
  const pressing = pressingCards(pack);
  return workOrder(pack).flatMap((/** @type {number} */ card) => {
    const items = planned.filter((item) => item.point === pack.id && item.card === card);
    const open = items.find((item) => !isDone(pack, item));
    const hasFailed = openDefects(pack).some((defect) => defect.card === card && defect.failed_on === today);
    const hasPassed = lastPassOf(pack, card) === today;
    const isLeft = open || pressing.includes(card);
    if (!hasFailed && !isLeft && !hasPassed && items.length === 0) return [];
    const state = hasFailed ? "failed" : isLeft ? "left" : "done";
    return [{ card, state, isToday: hasFailed || hasPassed, plannedOn: (open ?? items[0])?.day }];
  });
}

/** Along the track. Points with no kilometre come last, by name. @param {any} a @param {any} b */
const byKilometre = (a, b) => (a.km ?? Number.MAX_VALUE) - (b.km ?? Number.MAX_VALUE);

/** @param {any[]} packs @param {Planned[]} plan @param {any[]} entries @returns {Visit} */
function visitTo(packs, plan, entries) {
  const today = clockIn(packs[0].timezone).day;
  const packOf = (/** @type {Planned} */ item) => packs.find(({ id }) => id === item.point);
  const items = plan.filter((item) => item.card in (packOf(item)?.cards ?? {}));
  const isBegun = entries.some(
    (entry) => entry.typed?.details.day === today && packs.some((pack) => isAt(entry, pack)),
  );
  // A visit that is ahead counts if nothing earlier does. Once begun, it stays for the rest of the day.
  const current = items.filter(
    (item) =>
      !isDone(packOf(item), item) || item.day === today || lastPassOf(packOf(item), item.card) === today,
  );
  const day = current.some((item) => item.day === today) ? today : current[0]?.day;
  const planned = items.filter((item) => item.day === day || (item.day < today && current.includes(item)));
  const stops = packs.sort(byKilometre).map((pack) => ({ pack, tasks: tasksOf(pack, planned, today) }));
  return { station: packs[0].station, today, day, isToday: isBegun || day === today, stops };
}

/** @param {Visit[]} visits */
export const tasksIn = (visits) => visits.flatMap(({ stops }) => stops.flatMap(({ tasks }) => tasks));

/** @param {Visit} visit */
export const hasWork = (visit) => tasksIn([visit]).some(({ state }) => state !== "done");

/** `checklist` is today's visits, or else the next planned one. `visits` has one for each stored station. */
export async function loadDay() {
  const [packs, day, unsent, sent] = await Promise.all([
    storedPoints(),
    get("meta", "day"),
    waiting(),
    receipts(),
  ]);
  /** @type {Map<number, any[]>} */
  const stations = new Map();
  for (const pack of packs.filter((/** @type {any} */ pack) => !pack.retired_on)) {
    stations.set(pack.station.id, [...(stations.get(pack.station.id) ?? []), pack]);
  }
  const visits = [...stations.values()].map((here) =>
    visitTo(here, day?.planned ?? [], [...unsent, ...sent]),
  );
  const rank = (/** @type {Visit} */ visit) =>
    visit.day === visit.today ? "" : (visit.day ?? (hasWork(visit) ? "due" : "quiet"));
  visits.sort((a, b) => rank(a).localeCompare(rank(b)));
  const todays = visits.filter((visit) => visit.isToday && tasksIn([visit]).length > 0);
  const checklist = todays.length > 0 ? todays : visits.filter((visit) => visit.day).slice(0, 1);
  return { packs, visits, checklist, unsent };
}

/**
 * The cards to fill in together, with those that they make due: card 1 brings 4 and 5, and card 6 brings 5.
 * @param {Stop} stop @param {string[]} states @returns {number[]}
 */
export function cardsToFill({ pack, tasks }, states = ["left", "failed"]) {
  const cards = tasks.filter(({ state }) => states.includes(state)).map(({ card }) => card);
  const today = clockIn(pack.timezone).day;
  const follows = (/** @type {number} */ card) =>
    cards.some(
      (cause) =>
        pack.due_after[`card${cause}`]?.includes(card) && (cause !== 1 || lastPassOf(pack, card) !== today),
    );
  return workOrder(pack).filter((/** @type {number} */ card) => cards.includes(card) || follows(card));
}

/** @param {Visit[]} visits @param {(pack: any) => boolean} isIt */
export const findStop = (visits, isIt) => visits.flatMap(({ stops }) => stops).find(({ pack }) => isIt(pack));

/**
 * Where «Далее» leads after an entry: on at its point, along its station, and to today's other stations.
 * A check that has failed is offered again only after an event, which may have mended it.
 * @param {{visits: Visit[], checklist: Visit[]}} day @param {any} entry
 */
export function nextAfter({ visits, checklist }, entry) {
  const here = visits.find(({ stops }) => stops.some(({ pack }) => isAt(entry, pack)));
  const own = here?.stops ?? [];
  const at = own.findIndex(({ pack }) => isAt(entry, pack));
  const hasFailed = entry.kind === "request" || checksOf(entry).some(({ verdict }) => verdict === "fail");
  const start = hasFailed ? at + 1 : at;
  const elsewhere = checklist
    .filter((visit) => visit !== here && visit.isToday)
    .flatMap(({ stops }) => stops);
  for (const stop of [...own.slice(start), ...own.slice(0, start), ...elsewhere]) {
    const isOwn = stop === own[at];
    const isStuck = stop.tasks.some(({ state }) => state === "failed") && !(isOwn && entry.kind === "event");
    const cards = isStuck ? [] : cardsToFill(stop);
    if (cards.length > 0) return { pack: stop.pack, cards, isElsewhere: !own.includes(stop) };
  }
  return null;
}
