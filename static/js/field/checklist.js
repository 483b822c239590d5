// A visit as a checklist, and the day's summary.

import { badge, el } from "../dom.js";
import { say, showDate } from "../sheet/wording.js";
import { cardsToFill, tasksIn } from "./day.js";
import { openDefects } from "./effects.js";
import { cardsTitle, dueBadges, linkButton, switchingNotice, urls } from "./parts.js";

/** @typedef {import("./day.js").Visit} Visit */

/** @param {any} pack @param {import("./day.js").Task} task @param {boolean} isAhead */
function taskLine(pack, { card, state, plannedOn }, isAhead) {
  const { due } = pack.cards[card];
  const marks = {
    done: () => badge("ok", pgettext("plan", "Done")),
    failed: () => badge("failed", gettext("Out of norm")),
    // What is planned for a day ahead is not late, whatever its due date.
    left: () =>
      dueBadges(pack, card, { isPlanned: Boolean(plannedOn), isAhead: isAhead && Boolean(plannedOn) }),
  }[state]();
  const why = state === "left" && !plannedOn && due?.why;
  return el(
    "span",
    { class: "task-line", "data-card": card, "data-state": state },
    el("strong", {}, cardsTitle([card])),
    marks,
    why && el("small", { class: "muted" }, why),
  );
}

/** @param {import("./day.js").Stop} stop @param {boolean} isAhead */
function stopRow(stop, isAhead) {
  const { pack, tasks } = stop;
  const cards = cardsToFill(stop);
  const lines = tasks.map((task) => taskLine(pack, task, isAhead));
  const defects = openDefects(pack).filter(({ card }) => !card);
  return el(
    "div",
    { class: "point-work", "data-point": pack.id },
    el("h3", {}, el("a", { href: urls.point(pack.id) }, pack.name)),
    el(
      "div",
      {},
      cards.length > 0
        ? el("a", { class: "task", href: urls.cards(pack.id, cards) }, lines)
        : el("div", { class: "task finished" }, lines),
      switchingNotice(pack),
      defects.map(({ summary }) => el("p", { class: "help" }, `${gettext("Defect")}: ${summary}`)),
    ),
  );
}

/** @param {Visit} visit */
export function plannedText({ day, today }) {
  if (!day) return "";
  if (day === today) return gettext("Planned for today");
  const template = day > today ? gettext("Planned for %(day)s") : gettext("Was planned for %(day)s");
  return say(template, { day: showDate(day) });
}

/** A station's points in walking order, each with its cards. @param {Visit} visit */
export function visitPanel(visit) {
  const isAhead = (visit.day ?? "") > visit.today;
  const busy = visit.stops.filter(({ tasks }) => tasks.length > 0);
  const quiet = visit.stops.filter(({ tasks }) => tasks.length === 0);
  const others = quiet.map(({ pack }) => linkButton(pack.name, urls.point(pack.id)));
  return el(
    "section",
    { class: "panel visit" },
    el(
      "div",
      { class: "panel-head" },
      el("h2", {}, visit.station.name),
      el("span", { class: "muted" }, plannedText(visit)),
    ),
    busy.map((stop) => stopRow(stop, isAhead)),
    others.length > 0 && el("div", { class: "panel-foot" }, el("div", { class: "actions" }, others)),
  );
}

/** Done, failed, left and still unsent. @param {Visit[]} visits @param {unknown[]} unsent */
export function summary(visits, unsent) {
  const tasks = tasksIn(visits);
  const count = (/** @type {string} */ state) => tasks.filter((task) => task.state === state).length;
  /** @param {string} name @param {number} value @param {string} tone @param {string} label */
  const tile = (name, value, tone, label, href = "") =>
    el(
      href ? "a" : "div",
      { class: `tile ${value ? tone : ""}`, href: href || null },
      el("span", { class: "tile-value", "data-summary": name }, String(value)),
      el("span", { class: "tile-label" }, label),
    );
  const label = say(gettext("Done: %(done)s of %(all)s"), { done: count("done"), all: tasks.length });
  return el(
    "div",
    { class: "day-summary" },
    el("label", {}, label, el("progress", { value: String(count("done")), max: tasks.length })),
    el(
      "div",
      { class: "tiles" },
      tile("done", count("done"), "ok", pgettext("plan", "Done")),
      tile("failed", count("failed"), "failed", gettext("Out of norm")),
      tile("left", count("left"), "info", gettext("Left")),
      tile("unsent", unsent.length, "soon", gettext("Not sent"), urls.outbox),
    ),
  );
}

/**
 * Stations share the names of points, so one that `isElsewhere` is named with its station.
 * @param {{pack: any, cards: number[], isElsewhere?: boolean}} next @param {string} template
 */
export function onwardButton({ pack, cards, isElsewhere }, template, kind = "primary") {
  const point = isElsewhere ? pack.full_name : pack.name;
  const text = say(template, { point, cards: cardsTitle(cards).toLowerCase() });
  return linkButton(text, urls.cards(pack.id, cards), "next", `${kind} wide onward`);
}
