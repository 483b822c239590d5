// What a check takes over from the day's earlier ones. The sheet shows it all at its top.

import { clockIn } from "./clock.js";
import { instrumentsFor } from "./entry_contents.js";
import { get, put } from "./store.js";

/** @param {any} pack */
async function todaysVisit(pack) {
  const visit = await get("meta", "visit");
  return visit?.on === clockIn(pack.timezone).day ? visit : null;
}

/** Whether the entry that set the date is still there, with that date. @param {any} visit */
async function stands({ entry: id, details }) {
  const entry = id && ((await get("outbox", id)) ?? (await get("sent", id)));
  return entry?.typed?.details.day === details.day;
}

/**
 * The partner holds for the day, instruments for the day and their own card, and the log's entry and an
 * earlier date for the station. The performer never does: `lastPerformer` is only offered.
 * @param {any} pack @param {any} profile @param {number[]} cards
 */
export async function visitDetails(pack, profile, cards) {
  const visit = await todaysVisit(pack);
  /** @type {Record<string, string>} */
  const details = { performed_by: profile.person.name };
  if (!visit) return { start: { details } };
  const isSameStation = visit.station === pack.station.id;
  details.partner = visit.details.partner;
  for (const [card, used] of Object.entries(visit.instruments ?? {})) details[`instruments_${card}`] = used;
  if (cards.length === 1) details.instruments = details[`instruments_${cards[0]}`];
  if (isSameStation) details.journal_entry = visit.details.journal_entry;
  const isBackDated =
    isSameStation && !visit.followsClock && visit.details.day !== visit.on && (await stands(visit));
  const start = isBackDated
    ? { details: { ...details, day: visit.details.day }, followsClock: false }
    : { details };
  return { start, lastPerformer: visit.details.performed_by };
}

/**
 * @param {any} pack
 * @param {{entry: string, details: Record<string, string>, cards: number[], followsClock: boolean}} saved
 */
export async function rememberVisit(pack, { entry, details, cards, followsClock }) {
  const instruments = { ...(await todaysVisit(pack))?.instruments };
  for (const card of cards) instruments[card] = instrumentsFor(details, card);
  const on = clockIn(pack.timezone).day;
  await put("meta", "visit", { on, entry, station: pack.station.id, followsClock, details, instruments });
}
