// What an entry does to a stored point, until the server gives the point anew.

/**
 * @typedef {{id: string, card: number, verdict: string, readings: Record<string, any>,
 *   values?: Record<string, any>, failed?: string[]}} Check
 */

/** The id alone does not tell: a restored server gives ids out again. @param {any} entry @param {any} pack */
export const isAt = (entry, pack) =>
  entry.point === pack.id && (entry.body?.point_uuid ?? pack.uuid) === pack.uuid;

/**
 * The checks that an entry holds, in the order of the work. One of an earlier release has no `values`.
 * @param {any} entry @returns {Check[]}
 */
export function checksOf({ kind, id, card, verdict, body, checks = [] }) {
  if (kind === "record") return [{ ...checks[0], id, card, verdict, readings: body?.readings ?? {} }];
  return checks.map((/** @type {Check} */ check, /** @type {number} */ index) => ({
    ...check,
    readings: body.checks[index].readings,
  }));
}

/** A pack of an earlier release has only their words. @param {any} pack @returns {any[]} */
export const openDefects = (pack) =>
  pack.open_defects ?? pack.defects.map((/** @type {string} */ summary) => ({ summary }));

/** @param {any} pack @param {string} cause @param {string} day */
function makeDue(pack, cause, day) {
  const cards = { ...pack.cards };
  for (const number of pack.due_after[cause] ?? []) {
    if (!(number in cards)) continue;
    const { due, passed_on: passedOn } = cards[number];
    const isMet = passedOn > day || (cause === "card1" && passedOn === day);
    if (isMet || (due?.due_on && due.due_on <= day)) continue;
    cards[number] = { ...cards[number], due: { ...due, due_on: day, soon_from: day, why: "" } };
  }
  return { ...pack, cards };
}

/** @param {any} pack @param {Check & {findings?: string[]}} check @param {string} day */
function applyCheck(pack, { id, card, verdict, values, findings = [] }, day) {
  const held = pack.cards[card];
  if (!held || held.passed_on > day) return pack;
  const defects = openDefects(pack);
  const open = defects.find((defect) => defect.card === card);
  const others = defects.filter((defect) => defect !== open);
  if (verdict !== "pass") {
    const defect = { id, card, summary: findings.join(" "), ...open, failed_on: day };
    const failed = { ...held, due: { ...held.due, failed: true } };
    return { ...pack, cards: { ...pack.cards, [card]: failed }, open_defects: [...others, defect] };
  }
  // A pass that is entered late does not mend a later failure.
  if (open?.failed_on > day) return pack;
  const sheet = values ? { ...held.sheet, last: { performed_on: day, readings: values } } : held.sheet;
  const cards = {
    ...pack.cards,
    [card]: { ...held, sheet, due: null, passed_on: day, is_passed_here: true },
  };
  return makeDue({ ...pack, cards, open_defects: others }, `card${card}`, day);
}

/** @param {any} pack @param {any} body */
function applyEvent(pack, { kind, occurred_on: day, slot, serial }) {
  const replaced = kind === "generator" && (slot ?? pack.generators[0]?.slot);
  const generators = pack.generators.map((/** @type {any} */ generator) =>
    generator.slot === replaced ? { ...generator, serial } : generator,
  );
  return makeDue({ ...pack, generators }, kind, day);
}

/** It may be applied to a pack that has it already. @param {any} pack @param {any} entry */
export function applyEntry(pack, entry) {
  const { kind, id, body, findings } = entry;
  if (kind === "event") return applyEvent(pack, body);
  if (kind === "request") return { ...pack, asked_off: true };
  if (kind === "defect") {
    const others = openDefects(pack).filter((defect) => defect.id !== id);
    return { ...pack, open_defects: [...others, { id, summary: body.description }] };
  }
  return checksOf(entry).reduce(
    (now, check) => applyCheck(now, { findings, ...check }, body.performed_on),
    pack,
  );
}
