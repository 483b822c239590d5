// Judges one typed check by the sheet of its date. The limits are the sheet's, and the judge the phone's.

import { judge } from "../sheet/judge.js";
import { errorText, findingText, say, showNumber } from "../sheet/wording.js";

/**
 * @typedef {Record<string, string>} Check The texts of its cells, by key.
 * @typedef {{key: string, type: string, norm: string, options?: {value: string}[]}} Field
 * @typedef {{fields: Field[]}} Sheet
 * @typedef {{name: string, perLine: boolean, keys: (string | null)[]}} Column
 * @typedef {{key: string, kind: "finding" | "error" | "note", text: string}} Remark
 * @typedef {object} Layout
 * @property {Column[]} columns
 * @property {number[]} lines The numbers of a check's generators or groups.
 * @property {boolean} byGroup
 * @property {{since: string | null, sheet: Sheet | null}[]} stages
 * @property {string} today
 * @property {string[]} storedDays
 */

export const DATE = "performed_on";
export const SIGNATURE = "performed_by";
export const TIME = "performed_time";
export const FRAME = [DATE, SIGNATURE, TIME];

/** @param {string | undefined} text A dash says that the paper has nothing there. */
export const isEmpty = (text) => /^[\s\-–—−]*$/.test(text ?? "");

/**
 * The usual ways to write a date, and 150309 for speed. The server reads more of them.
 * @param {string} text
 * @param {string} today
 * @returns {string | null} As ISO.
 */
export function dayOf(text, today) {
  const bare = text.trim().replace(/ ?г\.?$/, "");
  const found = /^(\d\d?)[.,](\d\d?)[.,](\d{4}|\d\d)$/.exec(bare) ?? /^(\d\d)(\d\d)(\d{4}|\d\d)$/.exec(bare);
  let day = bare;
  if (found) {
    const century = 2000 + Number(found[3]) <= Number(today.slice(0, 4)) + 1 ? "20" : "19";
    day = `${found[3].padStart(4, century)}-${found[2].padStart(2, "0")}-${found[1].padStart(2, "0")}`;
  }
  const parsed = /^\d{4}-\d\d-\d\d$/.test(day) && Date.parse(day);
  return parsed && new Date(parsed).toISOString().startsWith(day) ? day : null;
}

/**
 * @param {Layout} layout
 * @param {string} day
 */
export const sheetOn = (layout, day) =>
  layout.stages.filter(({ since }) => (since ?? "") <= day).at(-1)?.sheet ?? null;

/**
 * @param {string} text
 * @returns {boolean | undefined}
 */
export function answerOf(text) {
  const word = text.trim().toLowerCase().replace(/\.$/, "");
  if (/^(соотв(етствует)?|да|есть|yes|\+)$/.test(word)) return true;
  return /^(не соотв(етствует)?|нет|no)$/.test(word) ? false : undefined;
}

/**
 * @param {{code: string}} error
 * @param {Field} field
 */
function worded(error, field) {
  if (field.type === "boolean") return gettext("Write “да” or “нет”.");
  if (error.code !== "missing" || !field.options) return errorText(error);
  const choices = field.options.map(({ value }) => showNumber(value, "")).join("; ");
  return say(gettext("Choose one of: %(choices)s."), { choices });
}

/**
 * @param {Layout} layout
 * @param {Check} check
 * @returns {Remark[]}
 */
export function remarksOn(layout, check) {
  const typed = Object.keys(check).filter((key) => !FRAME.includes(key) && !isEmpty(check[key]));
  const day = dayOf(check[DATE] ?? "", layout.today);
  /** @type {(key: string, text: string) => Remark} */
  const error = (key, text) => ({ key, kind: "error", text });
  if (!day) {
    const isBegun = typed.length > 0 || !isEmpty(check[DATE]);
    return isBegun ? [error(DATE, gettext("Type a date, such as 15.03.2026."))] : [];
  }
  if (day > layout.today) return [error(DATE, errorText({ code: "future", args: { today: layout.today } }))];
  const sheet = sheetOn(layout, day);
  if (!sheet) return [error(DATE, gettext("On this date the point did not keep this table."))];

  const fields = new Map(sheet.fields.map((field) => [field.key, field]));
  const readings = typed.map((key) => [
    key,
    fields.get(key)?.type === "boolean" ? (answerOf(check[key]) ?? check[key]) : check[key],
  ]);
  const judged = judge(sheet, Object.fromEntries(readings), { day, today: layout.today });
  /** @type {Record<string, {code: string}>} */
  const errors = { ...judged.errors };
  /** @type {Remark[]} */
  const remarks = typed.flatMap((key) => {
    const field = fields.get(key);
    if (!field) return [error(key, gettext("This card of this point has no such reading."))];
    return key in errors ? [error(key, worded(errors[key], field))] : [];
  });
  for (const finding of judged.findings) {
    remarks.push({ key: finding.key, kind: "finding", text: findingText(finding, fields.get(finding.key)) });
  }
  if (layout.storedDays.includes(day)) {
    remarks.push({ key: DATE, kind: "note", text: gettext("A check of this date is already stored.") });
  }
  return remarks;
}
