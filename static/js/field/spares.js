// The district's generators as the phone knows them: which fit a slot, and what to warn of.
// The rules repeat those of maintenance/registry/units.py.

import { say } from "../sheet/wording.js";
import { receipts, waiting } from "./outbox.js";
import { loadList } from "./packs.js";

/**
 * @typedef {object} Unit
 * @property {string} model
 * @property {string} serial
 * @property {string} [stands_at]
 * @property {string} [condition]
 * @property {boolean} [bench_failed]
 * @property {string | null} [checked_on]
 * @property {string | null} [bench_due_on]
 * @property {string | null} [life_ends_on]
 * @property {string | null} [rewrite_due_on]
 * @property {{code: string | null, facts: string[]}} [spare]
 */

const LATIN = "abcehkmoptxyё";
const CYRILLIC = "авсенкмортхуе";

/** The same however a model or a number was typed. @param {string} text */
export function keyOf(text) {
  const folded = text.replace(/№/g, " ").normalize("NFKC").toLowerCase();
  const words = [...folded].map((letter) => CYRILLIC[LATIN.indexOf(letter)] ?? letter).join("");
  return (words.match(/\p{L}+|\d+/gu) ?? []).map((word) => word.replace(/^0+(?=\d)/, "")).join(" ");
}

/** @param {string} model */
const familyOf = (model) => /^ГП[УП]?/.exec(model.toUpperCase().replace(/Y/g, "У"))?.[0];

/** @param {string} model */
function whatItSends(model) {
  const family = familyOf(model);
  if (family === "ГП") return /(?:^|\D)(19[.,]6|23|31)(?!\d)/.exec(model)?.[1].replace(",", ".");
  return family === "ГПУ" ? family + model.slice(-1) : family;
}

/** @param {{model: string, serial: string}} unit */
export const nameOf = ({ model, serial }) => `${model} № ${serial}`;

/** @param {{code: string, unit: string}} warning */
export function warningText({ code, unit }) {
  const template = {
    unchecked: gettext("%(unit)s has no bench check on record."),
    failed: gettext("%(unit)s failed its last bench check."),
    overdue: gettext("The bench check of %(unit)s is overdue."),
    unverified: gettext("%(unit)s has no verification on record."),
    verification_overdue: gettext("The verification of %(unit)s is overdue."),
    worn: gettext("%(unit)s is past its service life."),
    rewrite: gettext("The code of %(unit)s is due to be written anew."),
    repair: gettext("%(unit)s is listed as in repair."),
    written_off: gettext("%(unit)s is written off."),
  }[code];
  return say(template ?? "", { unit });
}

/** @param {Unit} unit @param {string} day @returns {string[]} */
export function warningsFor(unit, day) {
  if (unit.stands_at) {
    const template = gettext("%(unit)s already stands at %(point)s. Enter its replacement there first.");
    return [say(template, { unit: nameOf(unit), point: unit.stands_at })];
  }
  const isPast = (/** @type {string | null | undefined} */ deadline) => Boolean(deadline && deadline < day);
  const holds = {
    failed: unit.bench_failed,
    unchecked: !unit.checked_on && !unit.bench_failed,
    overdue: isPast(unit.bench_due_on),
    worn: isPast(unit.life_ends_on),
    rewrite: isPast(unit.rewrite_due_on),
    repair: unit.condition === "repair",
    written_off: unit.condition === "written_off",
  };
  return Object.entries(holds).flatMap(([code, isSo]) =>
    isSo ? warningText({ code, unit: nameOf(unit) }) : [],
  );
}

export class Stock {
  /** @param {Unit[]} units */
  constructor(units) {
    this.units = units;
  }

  /** The spares that can stand in for this model, the sound ones first. @param {string} model @param {string} day */
  fitting(model, day) {
    const doubts = (/** @type {Unit} */ unit) => warningsFor(unit, day).length;
    const fits = this.units.filter((unit) => unit.spare && whatItSends(unit.model) === whatItSends(model));
    return fits.sort((one, other) => doubts(one) - doubts(other));
  }

  /**
   * The unit that the server will take a typed number for.
   * @param {{serial: string, model?: string}} typed
   * @param {string} documented The slot's model. An entry of an earlier release does not tell it.
   */
  find({ serial, model }, documented) {
    const numbered = this.units.filter((unit) => keyOf(unit.serial) === keyOf(serial));
    const exact = numbered.find((unit) => keyOf(unit.model) === keyOf(model || documented));
    const isKin = (/** @type {Unit} */ unit) => !documented || familyOf(unit.model) === familyOf(documented);
    const free = numbered.filter((unit) => !unit.stands_at && isKin(unit));
    return exact ?? (!model && free.length === 1 ? free[0] : undefined);
  }
}

/**
 * As it is after the replacements that this phone holds and the list does not know of yet.
 * Null if the phone has no list.
 * @param {string} [exceptId] The entry that is being corrected.
 */
export async function loadStock(exceptId) {
  const { value: list } = await loadList("spares");
  if (!list?.units) return null;
  const stock = new Stock(list.units);
  const sentSince = (await receipts()).filter(
    (/** @type {any} */ sent) => sent.sentAt >= Date.parse(list.as_of),
  );
  for (const { id, body, title, swap } of [...sentSince.reverse(), ...(await waiting())]) {
    if (id === exceptId || body?.kind !== "generator" || !body.serial) continue;
    const putIn = stock.find(body, swap?.model ?? "");
    if (putIn) Object.assign(putIn, { spare: undefined, stands_at: title.split(" · ")[0] });
    const takenOut = swap?.serial && stock.find(swap, swap.model);
    if (takenOut && takenOut !== putIn) {
      const condition = body.removal_reason === "fault" ? "repair" : "stock";
      Object.assign(takenOut, { stands_at: undefined, condition });
    }
  }
  return stock;
}
