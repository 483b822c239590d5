// Findings and input errors in words, and values as the reader's language writes them.

const isRussian = () => document.documentElement.lang === "ru";

export const say = (template, args) => interpolate(template, args, true);

export function showNumber(number, unit) {
  const digits = number.replace("-", "−").replace(".", isRussian() ? "," : ".");
  return unit ? `${digits}\u00a0${unit}` : digits;
}

export function showDate(day) {
  return isRussian() ? day.split("-").reverse().join(".") : day;
}

export function findingText({ code, args }, field) {
  const template = {
    below: gettext("%(value)s is below the limit of %(limit)s"),
    above: gettext("%(value)s is above the limit of %(limit)s"),
    differs: gettext("%(value)s instead of the documented %(limit)s"),
    no: gettext("not confirmed"),
    uneven: gettext("differs from the next stretch by %(value)s; the limit is %(limit)s"),
    late: gettext("processed %(value)s days after the ride; the limit is %(limit)s"),
  }[code];
  const shown = Object.entries(args).map(([name, number]) => [name, showNumber(number, field.unit)]);
  return `${gettext("Out of norm")}: ${say(template, Object.fromEntries(shown))} (${field.clause}).`;
}

export function errorText({ code, args = {} }) {
  const template = {
    missing: gettext("This must be filled in."),
    not_number: gettext("This is not a number."),
    too_long: gettext("The number has too many digits."),
    not_whole: gettext("This must be a whole number."),
    impossible: gettext("Impossible value: it must lie between %(least)s and %(most)s."),
    not_date: gettext("Check the year."),
    future: gettext("The date is in the future: today is %(today)s."),
    before_check: gettext("This date is before the check itself."),
  }[code];
  return say(template, { ...args, today: showDate(args.today ?? "") });
}
