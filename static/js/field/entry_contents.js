// What an entry says, to be read with no network: who, when and with what, its readings and its photos.

import { el } from "../dom.js";
import { showDate } from "../sheet/wording.js";
import { checksOf } from "./effects.js";
import { cardsTitle } from "./parts.js";
import { photoUrl } from "./photos.js";

/** @typedef {[label: string, text: string]} Fact */

/** @param {Record<string, string>} details @param {number} card */
export const instrumentsFor = (details, card) => details[`instruments_${card}`] ?? details.instruments ?? "";

/** Who, when and with what. @param {Record<string, string>} details @param {number[]} cards @returns {Fact[]} */
export function signatureOf(details, cards) {
  const when = [details.day && showDate(details.day), details.time?.slice(0, 5)].filter(Boolean).join(", ");
  if (cards.length === 0) return [[gettext("When"), when]];
  const used = cards
    .filter((card) => instrumentsFor(details, card).trim())
    .map((card) => (cards.length > 1 ? `${cardsTitle([card])}: ` : "") + instrumentsFor(details, card));
  return [
    [gettext("Performed by"), [details.performed_by, details.partner].filter(Boolean).join("; ") || "—"],
    [gettext("When"), when],
    [gettext("Instruments"), used.join(". ") || gettext("none named")],
  ];
}

/** @param {Fact[]} facts */
export const factList = (facts) =>
  el(
    "dl",
    { class: "facts" },
    facts.filter(([, text]) => text).flatMap(([label, text]) => [el("dt", {}, label), el("dd", {}, text)]),
  );

/** @param {import("./effects.js").Check} check @param {any} sheet */
function readingsOf({ card, readings }, sheet) {
  const row = (/** @type {[string, any]} */ [key, value]) => {
    const field = sheet?.fields.find((/** @type {any} */ field) => field.key === key);
    const label = field ? `${sheet.steps[field.step].title} — ${field.question ?? field.label}` : key;
    const answers = { yes: gettext("Yes"), no: gettext("No"), ...field?.answers };
    const text = typeof value === "boolean" ? answers[value ? "yes" : "no"] : `${value} ${field?.unit ?? ""}`;
    return el("tr", {}, el("td", {}, label), el("td", { class: "number" }, text));
  };
  return el(
    "details",
    { class: "entry-readings" },
    el("summary", {}, `${gettext("Readings")}: ${cardsTitle([card]).toLowerCase()}`),
    el("table", { class: "table" }, el("tbody", {}, Object.entries(readings).map(row))),
  );
}

/** Made once for each photo, so that a screen drawn again does not differ. @type {Map<string, string>} */
const photoUrls = new Map();

/** @param {any} photo */
function thumbnail(photo) {
  if (!photoUrls.has(photo.id)) photoUrls.set(photo.id, photoUrl(photo));
  return el("li", {}, el("img", { src: photoUrls.get(photo.id), alt: photo.name }));
}

/** `pack` is its point's, if the device has it. @param {any} entry @param {any} pack @param {any} profile */
export function contentsOf(entry, pack, profile) {
  const details = entry.typed?.details ?? {};
  const checks = checksOf(entry);
  const cards = checks.map(({ card }) => card);
  /** @type {Fact[]} */
  const own = entry.facts ?? [
    [gettext("What happened"), profile?.events[details.kind]],
    [gettext("Serial no. put in"), entry.body?.serial],
    [gettext("What is wrong"), details.description],
    [gettext("Entry in the inspection log"), details.journal_entry],
    [gettext("Note"), details.note],
  ];
  const signature = signatureOf(details, cards).filter(([label]) => !own.some(([other]) => other === label));
  const photos = (entry.photos ?? []).filter((/** @type {any} */ photo) => photo.bytes);
  return [
    el("div", { class: "panel-body" }, factList([...signature, ...own])),
    ...checks.map((check) => readingsOf(check, pack?.cards[check.card]?.sheet)),
    photos.length > 0 && el("ul", { class: "panel-body files" }, photos.map(thumbnail)),
  ];
}
