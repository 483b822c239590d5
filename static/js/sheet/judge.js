// Judges a sheet from the rules that the server sent with it. It holds no limit of its own.
// The kinds of rule are those of maintenance/norms/rules.py.

import { Unreadable, daysBetween, exact, gapBetween, isBlank, readBetween, readCode, readDate, readNumber } from "./typed.js";

const READERS = {
  boolean: (value) => {
    if (typeof value !== "boolean") throw new Unreadable("missing");
    return value;
  },
  number: (value, field) => readBetween(value, field.possible, field.spellings),
  code: (value) => readCode(value),
  choice: (value, field) => {
    const number = exact(readNumber(value, field.spellings));
    const option = field.options.find((option) => exact(option.value) === number);
    if (!option) throw new Unreadable("missing");
    return option.value;
  },
  date: (typed, field, { day, today }) => {
    const value = readDate(typed);
    if (value > today) throw new Unreadable("future", { today });
    if (value < day) throw new Unreadable("before_check");
    return value;
  },
};

function outside(value, { min, max }) {
  if (min !== null && exact(value) < exact(min)) return { code: "below", args: { value, limit: min } };
  if (max !== null && exact(value) > exact(max)) return { code: "above", args: { value, limit: max } };
  return null;
}

/** The limits of a band rule. A value on a boundary belongs to both bands. */
export function bandLimits(rule, values) {
  const chosen = rule.by in values ? rule.bands.filter((band) => !outside(values[rule.by], band.when)) : [];
  return chosen.length ? { min: chosen[0].then.min, max: chosen.at(-1).then.max } : rule;
}

const RULES = {
  range: (value, rule) => outside(value, rule),
  band: (value, rule, values) => outside(value, bandLimits(rule, values)),
  equals: (value, rule) => BigInt(value) !== BigInt(rule.value) && { code: "differs", args: { value, limit: rule.value } },
  yes: (value) => !value && { code: "no", args: {} },
  neighbours: (value, rule, values) => {
    const gaps = rule.others.filter((key) => key in values).map((key) => gapBetween(value, values[key]));
    const gap = gaps.reduce((widest, next) => (exact(next) > exact(widest) ? next : widest), "0");
    return exact(gap) > exact(rule.max) && { code: "uneven", args: { value: gap, limit: rule.max } };
  },
  days: (value, rule, values, { day }) => {
    const days = daysBetween(day, value);
    return days > Number(rule.max) && { code: "late", args: { value: String(days), limit: rule.max } };
  },
};

/**
 * `dates` is {day, today}. Gives the clean `values`, the `findings`, the input `errors` by key, and the
 * required keys that are `missing`. The server accepts the sheet when there are no errors and none is missing.
 */
export function judge(sheet, readings, dates) {
  const values = {};
  const errors = {};
  for (const field of sheet.fields.filter((field) => !isBlank(readings[field.key]))) {
    try {
      values[field.key] = READERS[field.type](readings[field.key], field, dates);
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      errors[field.key] = error;
    }
  }
  const findings = [];
  for (const { key, rules } of sheet.fields.filter((field) => field.key in values)) {
    for (const rule of rules) {
      const breach = RULES[rule.kind](values[key], rule, values, dates);
      if (breach) findings.push({ key, ...breach });
    }
  }
  // After a failing value the work stops, so the rest may be left out.
  const empty = sheet.fields.filter((field) => field.required && !(field.key in values || field.key in errors));
  return { values, errors, findings, missing: findings.length ? [] : empty.map((field) => field.key) };
}

/** Card 6: the option whose worst ratio to the resonances found is smallest; the lower one on a tie. */
export function proposedOption(field, values) {
  const found = field.proposed_from.filter((key) => key in values).map((key) => exact(values[key]));
  if (!found.length) return null;
  const isLess = ([a, b], [c, d]) => a * d < c * b;
  const worstRatio = ({ value }) =>
    found
      .map((uf) => (uf > exact(value) ? [uf, exact(value)] : [exact(value), uf]))
      .reduce((worst, ratio) => (isLess(worst, ratio) ? ratio : worst));
  return field.options.reduce((best, option) => (isLess(worstRatio(option), worstRatio(best)) ? option : best));
}

/** The measurements that differ from the last time by more than their field's `far`: [{field, value, last}]. */
export function farFromLast(sheet, values) {
  const pairs = sheet.fields.map((field) => ({ field, value: values[field.key], last: sheet.last?.readings[field.key] }));
  return pairs.filter(({ field, value, last }) => {
    const gap = field.far && value && last ? exact(value) - exact(last) : 0n;
    return gap !== 0n && (gap < 0n ? -gap : gap) > exact(field.far);
  });
}
