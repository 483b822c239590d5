// Pieces that several screens are built from.

import { badge, el, icon, notice } from "../dom.js";
import { say, showDate } from "../sheet/wording.js";
import { statusOf } from "./packs.js";

export const urls = {
  home: "/work/",
  outbox: "/field/outbox/",
  scan: "/field/scan/",
  point: (id) => `/field/points/${id}/`,
  sheet: (id, card) => `/points/${id}/cards/${card}/`,
  cards: (id, cards) => `/field/points/${id}/cards/${cards.join("-")}/`,
  station: (id) => `/field/stations/${id}/`,
  event: (id) => `/field/points/${id}/event/`,
  defect: (id) => `/field/points/${id}/defect/`,
  replacement: (id) => `/field/points/${id}/replace/`,
  switchOff: (id) => `/field/points/${id}/switch-off/`,
  ride: (id) => `/field/rides/${id}/`,
  guide: (card) => `/field/cards/${card}/`,
  entry: (id) => `/field/entries/${id}/`,
  correction: (id) => `/field/entries/${id}/correct/`,
  currentRecord: (id) => `/records/${id}/?current`,
  signIn: () => `/sign-in/?next=${encodeURIComponent(location.pathname)}`,
};

/** @param {string} title @param {{subtitle?: string, crumbs?: string[][], actions?: unknown[]}} parts */
export function pageHead(title, { subtitle, crumbs = [], actions = [] } = {}) {
  document.title = `${title} · sautops`;
  const trail = el("ol", { class: "breadcrumbs" }, crumbs.map(([text, href]) => el("li", {}, el("a", { href }, text))));
  return el(
    "div",
    { class: "page-head" },
    el("div", {}, crumbs.length > 0 && el("nav", { "aria-label": gettext("You are here") }, trail), el("h1", {}, title), subtitle && el("p", {}, subtitle)),
    actions.length > 0 && el("div", { class: "actions" }, actions),
  );
}

export const homeCrumb = () => [gettext("My work"), urls.home];
export const pointCrumbs = (pack) => [homeCrumb(), [pack.full_name, urls.point(pack.id)]];

export const panel = (title, ...content) => el("section", { class: "panel" }, title && el("div", { class: "panel-head" }, el("h2", {}, title)), ...content);

export const empty = (name, text, ...more) => el("div", { class: "panel empty" }, icon(name), el("p", {}, text), ...more);

export const linkButton = (text, href, iconName, kind = "") => el("a", { class: `button ${kind}`, href }, iconName && icon(iconName), text);

export function button(text, onClick, kind = "") {
  const element = el("button", { type: "button", class: `button ${kind}` }, text);
  element.addEventListener("click", onClick);
  return element;
}

export const rows = (items) => el("ul", { class: "rows" }, items.map((item) => el("li", {}, item)));

export const rowLink = (href, title, detail, end) =>
  el("a", { href }, el("span", {}, el("strong", {}, title), detail && el("small", { class: "muted" }, detail)), end);

export const cardsTitle = (cards) => say(cards.length > 1 ? gettext("Cards %(numbers)s") : gettext("Card %(numbers)s"), { numbers: cards.join(",\u00a0") });

/** A card that `isPlanned` is on a visit's list, and one that `isAhead` on the list of a visit to come. */
export function dueBadges(pack, card, { isPlanned = false, isAhead = false } = {}) {
  const { due, passed_on: passedOn } = pack.cards[card];
  const status = statusOf(pack, due);
  const isQuiet = status !== "switched_off" && (isAhead || (isPlanned && status !== "overdue"));
  const shown = {
    overdue: ["overdue", gettext("Overdue")],
    due_soon: ["soon", gettext("Due soon")],
    ok: ["ok", gettext("On time")],
    unknown: ["unknown", gettext("No date")],
    switched_off: ["off", gettext("Switched off")],
  }[status];
  const when = due?.due_on ? say(gettext("by %(day)s"), { day: showDate(due.due_on) }) : !due && passedOn && say(gettext("done on %(day)s"), { day: showDate(passedOn) });
  return el("span", { class: "badges" }, due?.failed && badge("failed", gettext("Out of norm")), shown && !isQuiet && badge(...shown), when);
}

/** Whether the point is off, is asked to be, or the request was declined. */
export function switchingNotice({ switched_off: isOff, asked_off: isAsked, declined }) {
  if (isOff) return notice("off", gettext("Point switched off"));
  if (isAsked) return notice("soon", gettext("The supervisor is asked to switch this point off."));
  return declined && notice("overdue", say(gettext("The request to switch off was declined: %(reason)s"), { reason: declined }));
}

export function taskLink(pack, card) {
  const { sheet, due } = pack.cards[card];
  return el("a", { class: "task", href: urls.sheet(pack.id, card) }, el("strong", {}, sheet.title), dueBadges(pack, card), due?.why && el("small", { class: "muted" }, due.why));
}

export function field(name, label, control) {
  Object.assign(control, { id: name, name });
  return el("div", { class: "field" }, el("label", { for: name }, label), control);
}
