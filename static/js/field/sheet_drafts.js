// The drafts of a point's checks: joining them, what a sheet leaves over, and what a new generator voids.

import { el, notice } from "../dom.js";
import { say } from "../sheet/wording.js";
import { asks, pick } from "./check_entry.js";
import { clockIn } from "./clock.js";
import { isAt } from "./effects.js";
import { receipts, waiting } from "./outbox.js";
import { pressingCards, workOrder } from "./packs.js";
import { cardsTitle, urls } from "./parts.js";
import { announce, get, put, transact } from "./store.js";

// The supply and the loop are checked before this stage of the work, and no generator changes them.
const FIRST_STAGE_OF_A_GENERATOR = "2";

/** @param {number} pointId */
export const sheetKey = (pointId) => `sheet/${pointId}`;
/** @param {number} pointId @param {number} card */
export const cardKey = (pointId, card) => `record/${pointId}/${card}`;

/**
 * What was typed for cards that are not saved now, as [key, content] of a draft; null if nothing was.
 * @param {any} pack @param {any} content @param {import("../sheet/merge.js").Sheet[]} saved
 */
export function leftOver(pack, content, saved) {
  /** @type {any[]} */
  const others = workOrder(pack)
    .filter((/** @type {number} */ card) => !saved.some((sheet) => sheet.card === card))
    .map((/** @type {number} */ card) => pack.cards[card].sheet);
  const isLeft = (/** @type {string} */ key) =>
    content.readings[key] !== null && !saved.some((sheet) => asks(sheet, key));
  const readings = pick(content.readings, (key) => isLeft(key) && others.some((sheet) => asks(sheet, key)));
  const cards = others
    .filter((sheet) => Object.keys(readings).some((key) => asks(sheet, key)))
    .map(({ card }) => card);
  if (cards.length === 0) return null;
  const { format, followsClock, clockedAt, changedAt, pointUuid } = content;
  const about = {
    url: urls.cards(pack.id, cards),
    title: `${pack.full_name} · ${cardsTitle(cards)}`,
    pointUuid,
  };
  const details = { ...content.details, note: "" };
  return [
    sheetKey(pack.id),
    { format, followsClock, clockedAt, changedAt, ...about, details, readings, photos: [] },
  ];
}

/** Whether the reading is of the supply or the loop. @param {any} pack @param {string} key */
export const isBeforeGenerator = (pack, key) =>
  Object.values(pack.cards).some(({ sheet: { steps, fields } }) =>
    fields.some(
      (/** @type {any} */ field) => field.key === key && steps[field.step].stage < FIRST_STAGE_OF_A_GENERATOR,
    ),
  );

/**
 * Moves the drafts of single cards into the point's joint draft. One that was typed for another day, or
 * disagrees with it, stays apart for the person to choose.
 * @param {any} pack @param {number[]} cards
 */
async function joinDrafts(pack, cards) {
  const key = sheetKey(pack.id);
  for (const card of cards) {
    const ownKey = cardKey(pack.id, card);
    await transact(async (/** @type {any} */ items) => {
      const own = await items.get("draft", ownKey);
      if (!own || (own.pointUuid ?? pack.uuid) !== pack.uuid) return;
      const joint = (await items.get("draft", key)) ?? own;
      const readings = pick(own.readings, (name) => own.readings[name] !== null);
      const differs = Object.entries(readings).some(
        ([name, value]) => (joint.readings[name] ?? value) !== value,
      );
      if (differs || joint.details.day !== own.details.day) return;
      const { instruments = "", ...details } = own.details;
      const given = pick(joint.details, (name) => name !== "instruments" && Boolean(joint.details[name]));
      await items.remove("draft", ownKey);
      await items.put("draft", key, {
        ...joint,
        url: urls.cards(pack.id, cards),
        title: `${pack.full_name} · ${cardsTitle(cards)}`,
        details: { ...details, ...given, [`instruments_${card}`]: instruments },
        readings: { ...joint.readings, ...readings },
        photos: [...new Set([...joint.photos, ...own.photos])],
      });
    });
  }
}

/** A colleague may have done a card since the sheet was begun. @param {any} pack @param {number[]} cards */
export function doneTodayNotice(pack, cards) {
  const today = clockIn(pack.timezone).day;
  const pressing = pressingCards(pack);
  const done = cards.filter((card) => pack.cards[card]?.passed_on === today && !pressing.includes(card));
  const template = gettext("Already passed today: %(cards)s. Saving makes another record.");
  // Card 6 calls for card 5 anew.
  return (
    done.length > 0 &&
    !cards.includes(6) &&
    notice("soon", say(template, { cards: cardsTitle(done).toLowerCase() }))
  );
}

/** Erases from a draft what was measured on a generator that has been replaced since. @param {any} pack @param {string} key */
async function forgetOldGenerator(pack, key) {
  const draft = await get("draft", key);
  if (!draft) return false;
  const momentOf = (/** @type {any} */ { details }) => `${details.day} ${details.time || "24:00"}`;
  const isReplaced = [...(await waiting()), ...(await receipts())].some(
    (entry) =>
      entry.body?.kind === "generator" &&
      isAt(entry, pack) &&
      entry.typed.changedAt > draft.changedAt &&
      momentOf(entry.typed) >= momentOf(draft),
  );
  const readings = pick(draft.readings, (key) => isBeforeGenerator(pack, key));
  if (!isReplaced || Object.keys(readings).length === Object.keys(draft.readings).length) return false;
  await put("draft", key, { ...draft, readings, changedAt: Date.now() });
  announce("draft");
  return true;
}

/**
 * Call it before the form reads its draft, whose key is `key`. A joint sheet gives its `cards`.
 * @param {any} pack @param {string} key @param {number[]} cards
 */
export async function draftNotices(pack, key, cards = []) {
  const erased = gettext(
    "The generator was replaced after you began this sheet. What was measured on the old one is erased.",
  );
  let wasReplaced = await forgetOldGenerator(pack, key);
  for (const card of cards)
    wasReplaced = (await forgetOldGenerator(pack, cardKey(pack.id, card))) || wasReplaced;
  await joinDrafts(pack, cards);
  /** @type {[string, any][]} */
  const drafts = await transact((/** @type {any} */ items) => items.entries("draft"), "readonly");
  const isSibling = (/** @type {string} */ other) =>
    other !== key &&
    (other === sheetKey(pack.id) || (key === sheetKey(pack.id) && other.startsWith(`record/${pack.id}/`)));
  const siblings = drafts.filter(([other]) => isSibling(other));
  return [
    wasReplaced && notice("soon", erased),
    ...siblings.map(([, { url, title }]) =>
      notice(
        "soon",
        gettext("This point has another sheet that is not saved yet:"),
        " ",
        el("a", { href: url }, title),
      ),
    ),
  ];
}
