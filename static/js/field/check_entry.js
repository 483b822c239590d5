// Turns a filled sheet into an entry of the outbox: one record, or one for each of its cards.

import { newId } from "../rest.js";
import { judge } from "../sheet/judge.js";
import { findingText } from "../sheet/wording.js";
import { instrumentsFor } from "./entry_contents.js";

/** @typedef {import("../sheet/merge.js").Sheet} Sheet */

const RIDE_CARDS = [2, 3];

/** @param {any} sheet @param {any} field */
export const nameOf = (sheet, field) => `${sheet.steps[field.step].title} — ${field.label}`;

export const listed = (text = "") =>
  text
    .split(";")
    .map((item) => item.trim())
    .filter(Boolean);

/** @param {Record<string, any>} readings @param {(key: string) => boolean} isWanted */
export const pick = (readings, isWanted) =>
  Object.fromEntries(Object.entries(readings).filter(([key]) => isWanted(key)));

/** @param {Sheet} sheet @param {string} key */
export const asks = (sheet, key) => sheet.fields.some((field) => field.key === key);

/**
 * The cards that can be saved, each judged by its own sheet. A failure stops the work, and then the cards
 * that it cut short are left out.
 * @param {Sheet[]} sheets @param {Record<string, any>} typed @param {{day: string, today: string}} dates
 */
export function finishedChecks(sheets, typed, dates) {
  return sheets.flatMap((sheet) => {
    const readings = pick(typed, (key) => asks(sheet, key));
    const { values, findings: found, missing } = judge(sheet, readings, dates);
    const findings = found.map((finding) => {
      const field = sheet.fields.find(({ key }) => key === finding.key);
      return `${nameOf(sheet, field)}. ${findingText(finding, field)}`;
    });
    const failed = found.map(({ key }) => key);
    const verdict = findings.length > 0 ? "fail" : "pass";
    return missing.length > 0
      ? []
      : [{ card: sheet.card, spec: sheet.spec, readings, values, findings, failed, verdict }];
  });
}

/** @typedef {{name: string, login: string, is_senior?: boolean}} Colleague */

/**
 * Of someone with no account, the server tells whether they are a senior.
 * @param {Record<string, string>} details @param {number[]} cards @param {Colleague[]} people
 */
export function crewWarning(details, cards, people) {
  const names = [...new Set([...listed(details.performed_by), ...listed(details.partner)])];
  const mayBeSenior = (/** @type {string} */ name) =>
    people.find((who) => who.name === name)?.is_senior ?? true;
  const isShort = cards.includes(1) && !(names.length > 1 && names.some(mayBeSenior));
  return isShort && gettext("Card 1 takes a senior electromechanic together with an electromechanic.");
}

/**
 * The first record has the entry's own id.
 * @param {{id: string, details: Record<string, string>, amends?: string}} content
 * @param {ReturnType<typeof finishedChecks>} finished @param {object} place
 * @param {Colleague[]} people
 */
export function entryOf({ id, details, amends }, finished, place, people) {
  const loginOf = (/** @type {string} */ name) => people.find((who) => who.name === name)?.login ?? name;
  const visit = {
    ...place,
    performed_on: details.day,
    performed_time: details.time || null,
    performed_by: [...listed(details.performed_by), ...listed(details.partner)].map(loginOf),
    journal_entry: details.journal_entry,
    note: details.note,
  };
  const sent = finished.map(({ card, spec, readings }, index) => ({
    id: index === 0 ? id : newId(),
    card,
    spec,
    readings,
    instruments: listed(instrumentsFor(details, card)),
  }));
  const checks = finished.map(({ card, verdict, values, findings, failed }, index) => ({
    id: sent[index].id,
    card,
    verdict,
    values,
    findings,
    failed,
  }));
  // A reading that several cards share is blamed once.
  const findings = finished.flatMap((check, index) =>
    check.findings.filter(
      (_, at) => !finished.slice(0, index).some(({ failed }) => failed.includes(check.failed[at])),
    ),
  );
  const cards = checks.map(({ card }) => card);
  const isUnlogged = !details.journal_entry?.trim() && cards.some((card) => !RIDE_CARDS.includes(card));
  const warnings = [
    crewWarning(details, cards, people),
    isUnlogged && gettext("The entry in the inspection log is not given."),
  ].filter(Boolean);
  if (checks.length === 1) {
    const [{ card, verdict }] = checks;
    const body = { ...visit, ...sent[0], amends, reason: details.reason };
    return { kind: "record", card, verdict, findings, warnings, checks, body };
  }
  // A photo most likely shows the fault.
  const photosOf = checks.find(({ verdict }) => verdict === "fail")?.id;
  return { kind: "records", findings, warnings, checks, photosOf, body: { ...visit, checks: sent } };
}
