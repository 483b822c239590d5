// Values as people type them, read exactly as maintenance/norms/typed.py reads them.
// A number is kept as text and compared as a BigInt: in floats, 10.15 - 10 > 0.15.

const SPACES = /[ \t\r\n\u00a0\u2009\u202f]+/g;
const NUMBER = /^([+-]?) ?([0-9]{1,3}(?: [0-9]{3})+|[0-9]*)(?:[.,]([0-9]*))? ?(.*)$/s;
const MOST_WHOLE_DIGITS = 9;
const MOST_DECIMALS = 18;
const ONE = 10n ** BigInt(MOST_DECIMALS);

/** An input error. `code` and `args` are worded by wording.js. */
export class Unreadable extends Error {
  constructor(code, args = {}) {
    super(code);
    Object.assign(this, { code, args });
  }
}

export function isBlank(value) {
  return value === null || value === undefined || (typeof value === "string" && !value.replace(SPACES, ""));
}

/** A clean number such as "-0.3" as a whole count of its smallest parts. */
export function exact(number) {
  const [whole, decimals = ""] = number.split(".");
  return BigInt(whole + decimals.padEnd(MOST_DECIMALS, "0"));
}

export function fromExact(parts) {
  const digits = (parts < 0n ? -parts : parts).toString().padStart(MOST_DECIMALS + 1, "0");
  const decimals = digits.slice(-MOST_DECIMALS).replace(/0+$/, "");
  return `${parts < 0n ? "-" : ""}${digits.slice(0, -MOST_DECIMALS)}${decimals && `.${decimals}`}`;
}

/** How far apart two clean numbers are, with as many decimals as the finer of them has. */
export function gapBetween(a, b) {
  const places = Math.max(...[a, b].map((number) => number.split(".")[1]?.length ?? 0));
  const [whole, decimals = ""] = fromExact(exact(a) - exact(b)).replace("-", "").split(".");
  return places ? `${whole}.${decimals.padEnd(places, "0")}` : whole;
}

export function readNumber(value, spellings = []) {
  if (typeof value !== "string") throw new Unreadable("not_number");
  const text = value.replace(SPACES, " ").replace(/^ | $/g, "").replace(/[−–—]/g, "-");
  const [, sign, grouped, decimals = "", unit] = NUMBER.exec(text);
  const whole = grouped.replaceAll(" ", "");
  if (!(whole || decimals) || (unit && !spellings.includes(unit.toLowerCase().replace(/\.$/, "")))) {
    throw new Unreadable("not_number");
  }
  if (whole.length > MOST_WHOLE_DIGITS || decimals.length > MOST_DECIMALS) throw new Unreadable("too_long");
  const number = `${BigInt(whole || 0)}${decimals && `.${decimals}`}`;
  return sign === "-" && exact(number) ? `-${number}` : number;
}

export function readBetween(value, { min, max }, spellings) {
  const number = readNumber(value, spellings);
  if (exact(number) < exact(min) || exact(number) > exact(max)) {
    throw new Unreadable("impossible", { least: min, most: max });
  }
  return number;
}

/** Typed zeros in front are kept, though codes are compared as numbers. */
export function readCode(value) {
  const number = exact(readBetween(value, { min: "0", max: "9".repeat(MOST_WHOLE_DIGITS) }));
  if (number % ONE) throw new Unreadable("not_whole");
  const typed = value.replace(SPACES, "");
  return /^[0-9]+$/.test(typed) ? typed : String(number / ONE);
}

export function daysBetween(from, to) {
  return Math.round((Date.parse(to) - Date.parse(from)) / 86_400_000);
}

export function readDate(typed) {
  const value = String(typed).trim();
  const parsed = /^\d{4}-\d\d-\d\d$/.test(value) && Date.parse(value);
  if (!parsed || !new Date(parsed).toISOString().startsWith(value)) throw new Unreadable("not_date");
  return value;
}
