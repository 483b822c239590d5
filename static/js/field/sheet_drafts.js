// The drafts of a point's checks: what is left over from a sheet, and what a new generator makes void.

import { el, notice } from "../dom.js";
import { asks, pick } from "./check_entry.js";
import { isAt } from "./effects.js";
import { receipts, waiting } from "./outbox.js";
import { workOrder } from "./packs.js";
import { cardsTitle, urls } from "./parts.js";
import { announce, get, put, transact } from "./store.js";

// The supply and the loop are checked before this stage of the work, and no generator changes them.
const FIRST_STAGE_OF_A_GENERATOR = "2";

/** @param {number} pointId */
export const sheetKey = (pointId) => `sheet/${pointId}`;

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
  const sheets = Object.values(pack.cards).map(({ sheet }) => sheet);
  const holds = (/** @type {string} */ key) =>
    sheets.some(({ steps, fields }) =>
      fields.some(
        (/** @type {any} */ field) =>
          field.key === key && steps[field.step].stage < FIRST_STAGE_OF_A_GENERATOR,
      ),
    );
  const readings = pick(draft.readings, holds);
  if (!isReplaced || Object.keys(readings).length === Object.keys(draft.readings).length) return false;
  await put("draft", key, { ...draft, readings, changedAt: Date.now() });
  announce("draft");
  return true;
}

/** Call it before the form reads its draft, whose key is `key`. @param {any} pack @param {string} key */
export async function draftNotices(pack, key) {
  const erased = gettext(
    "The generator was replaced after you began this sheet. What was measured on the old one is erased.",
  );
  const wasReplaced = await forgetOldGenerator(pack, key);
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
