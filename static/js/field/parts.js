// Pieces that several screens are built from.

import { badge, el, icon } from "../dom.js";
import { say, showDate } from "../sheet/wording.js";
import { pressingCards, statusOf } from "./packs.js";

export const urls = {
  home: "/field/",
  outbox: "/field/outbox/",
  scan: "/field/scan/",
  point: (id) => `/field/points/${id}/`,
  sheet: (id, card) => `/points/${id}/cards/${card}/`,
  event: (id) => `/field/points/${id}/event/`,
  defect: (id) => `/field/points/${id}/defect/`,
  replacement: (id) => `/field/points/${id}/replace/`,
  switchOff: (id) => `/field/points/${id}/switch-off/`,
  ride: (id) => `/field/rides/${id}/`,
  guide: (card) => `/field/cards/${card}/`,
  entry: (id) => `/field/entries/${id}/`,
  correction: (id) => `/field/entries/${id}/correct/`,
  signIn: () => `/sign-in/?next=${encodeURIComponent(location.pathname)}`,
};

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

export const pointCrumbs = (pack) => [[gettext("In the field"), urls.home], [pack.full_name, urls.point(pack.id)]];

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

function dueBadges(pack, card) {
  const { due } = pack.cards[card];
  const shown = {
    overdue: ["overdue", gettext("Overdue")],
    due_soon: ["soon", gettext("Due soon")],
    ok: ["ok", gettext("On time")],
    unknown: ["unknown", gettext("No date")],
    switched_off: ["off", gettext("Switched off")],
  }[statusOf(pack, due)];
  const passedOn = pack.cards[card].passed_on;
  const when = due?.due_on ? say(gettext("due %(day)s"), { day: showDate(due.due_on) }) : !due && passedOn && say(gettext("done on %(day)s"), { day: showDate(passedOn) });
  return el("span", { class: "badges" }, due?.failed && badge("failed", gettext("Out of norm")), shown && badge(...shown), when);
}

export function taskLink(pack, card) {
  const { sheet, due } = pack.cards[card];
  return el("a", { class: "task", href: urls.sheet(pack.id, card) }, el("strong", {}, sheet.title), dueBadges(pack, card), due?.why && el("small", { class: "muted" }, due.why));
}

/** A station's points, each with the cards that press. */
export function stationPanel(packs) {
  const [busy, quiet] = [true, false].map((isBusy) => packs.filter((pack) => pressingCards(pack).length > 0 === isBusy));
  const work = (pack) =>
    el(
      "div",
      { class: "point-work" },
      el("h3", {}, el("a", { href: urls.point(pack.id) }, pack.name)),
      el("ul", { class: "tasks" }, pressingCards(pack).map((card) => el("li", {}, taskLink(pack, card)))),
    );
  const others = quiet.length > 0 && el("div", { class: "panel-foot" }, el("div", { class: "actions" }, quiet.map((pack) => linkButton(pack.name, urls.point(pack.id)))));
  return panel(packs[0].station.name, busy.map(work), others);
}

export function field(name, label, control) {
  Object.assign(control, { id: name, name });
  return el("div", { class: "field" }, el("label", { for: name }, label), control);
}
