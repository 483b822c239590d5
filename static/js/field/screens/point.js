// A point and a card's help, from what the device holds.

import { el, notice } from "../../dom.js";
import { call } from "../../rest.js";
import { onwardButton } from "../checklist.js";
import { cardsToFill, findStop, loadDay } from "../day.js";
import { openDefects } from "../effects.js";
import { live } from "../live.js";
import { loadPack, loadProfile, storedPoints, workOrder } from "../packs.js";
import { homeCrumb, linkButton, pageHead, panel, rows, switchingNotice, taskLink, urls } from "../parts.js";
import { Unavailable } from "../router.js";
import { get } from "../store.js";

/** Only one that the server gave, with its `responsible`, has a page there. */
function defectNotice({ id, summary, responsible }) {
  return notice("failed", summary, " ", responsible !== undefined && el("a", { href: `/defects/${id}/` }, gettext("Open it on the site")));
}

function pointParts(pack, stop, mayEnter) {
  // Drawn by the server, which has escaped the names in it.
  const diagram = new DOMParser().parseFromString(pack.diagram, "image/svg+xml").documentElement;
  const unit = ({ slot, model, serial, code }) =>
    el("div", {}, el("span", {}, el("strong", {}, `${slot}. ${model}`), el("small", { class: "muted" }, [serial && `№ ${serial}`, code && `${gettext("Code")} ${code}`].filter(Boolean).join(" · "))));
  const together = stop ? cardsToFill(stop) : [];
  const order = [...new Set([...workOrder(pack), ...Object.keys(pack.cards).map(Number)])];
  const repairs = [
    linkButton(gettext("Replace the generator"), urls.replacement(pack.id)),
    !pack.switched_off && !pack.asked_off && linkButton(gettext("Ask to switch the point off"), urls.switchOff(pack.id)),
  ];
  return [
    switchingNotice(pack),
    ...openDefects(pack).map(defectNotice),
    mayEnter && together.length > 1 && onwardButton({ pack, cards: together }, gettext("On one sheet: %(cards)s")),
    el("ul", { class: "tasks" }, order.map((card) => el("li", {}, taskLink(pack, card)))),
    el(
      "div",
      { class: "columns" },
      panel(gettext("Loop diagram"), el("div", { class: "panel-body scroll", role: "group", tabindex: 0, "aria-label": gettext("Loop diagram") }, diagram)),
      panel(gettext("Generators"), rows(pack.generators.map(unit)), mayEnter && el("div", { class: "panel-foot" }, el("div", { class: "actions" }, repairs))),
    ),
  ];
}

export async function pointScreen({ signal }, id) {
  const { value, status } = await loadPack(Number(id));
  if (!value) throw new Unavailable(status);
  const mayEnter = (await get("meta", "profile"))?.may_enter ?? true;
  const notes = mayEnter ? [linkButton(gettext("Event"), urls.event(id), "plus"), linkButton(gettext("Defect"), urls.defect(id), "plus")] : [];
  const actions = [...notes, linkButton(gettext("History"), `/points/${id}/history/`)];
  const body = await live(["point", "outbox"], signal, async () => {
    const { packs, visits } = await loadDay();
    const isIt = (pack) => pack.id === value.id;
    return pointParts(packs.find(isIt) ?? value, findStop(visits, isIt), mayEnter);
  });
  return [pageHead(value.name, { subtitle: value.subtitle, crumbs: mayEnter ? [homeCrumb()] : [], actions }), body];
}

/** The point that a cabinet's label names. */
export async function labelScreen(context, uuid) {
  let id = (await storedPoints()).find((pack) => pack.uuid === uuid)?.id;
  if (!id) {
    const { status, data } = await call(`field/labels/${uuid}/`);
    if (!data?.id) throw new Unavailable(status);
    id = data.id;
  }
  return pointScreen(context, id);
}

function guideParts(guide) {
  const facts = [[gettext("When"), guide.when.join(" · ")], [gettext("Performed by"), guide.performers], [gettext("Instruments"), guide.instruments]];
  const norm = ([label, limits]) => el("tr", {}, el("td", {}, label), el("td", { class: "number" }, limits));
  return [
    el("dl", { class: "panel panel-body facts" }, facts.flatMap(([label, text]) => [el("dt", {}, label), el("dd", {}, text)])),
    panel(gettext("Order of the work"), el("div", { class: "panel-body" }, el("ol", { class: "steps" }, guide.steps.map((step) => el("li", {}, step))))),
    panel(gettext("Norms"), el("table", { class: "table" }, el("tbody", {}, guide.norms.map(norm)))),
  ];
}

/** One card's help, or that of each card on a sheet. */
export async function guideScreen(_context, numbers) {
  const { value: profile, status } = await loadProfile();
  const guides = numbers.split("-").flatMap((card) => profile?.guides.find((guide) => guide.card === Number(card)) ?? []);
  if (guides.length === 0) throw new Unavailable(profile ? 404 : status);
  const [first] = guides;
  if (guides.length === 1) return el("div", { class: "stack narrow" }, pageHead(first.title, { subtitle: first.source }), guideParts(first));
  const folded = (guide) =>
    el("details", { class: "stack guide" }, el("summary", { class: "task" }, el("strong", {}, guide.title), el("small", { class: "muted" }, guide.source)), guideParts(guide));
  return el("div", { class: "stack narrow" }, pageHead(gettext("How it is done")), guides.map(folded));
}
