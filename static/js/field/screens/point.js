// A point and a card's help, from what the device holds.

import { el, notice } from "../../dom.js";
import { call } from "../../rest.js";
import { loadPack, loadProfile, storedPoints } from "../packs.js";
import { linkButton, pageHead, panel, rows, taskLink, urls } from "../parts.js";
import { Unavailable } from "../router.js";

export async function pointScreen(_context, id) {
  const { value, status } = await loadPack(Number(id));
  if (!value) throw new Unavailable(status);
  const pack = (await storedPoints()).find((pack) => pack.id === value.id) ?? value;
  const actions = [linkButton(gettext("Event"), urls.event(id), "plus"), linkButton(gettext("Defect"), urls.defect(id), "plus"), linkButton(gettext("History"), `/points/${id}/history/`)];
  // Drawn by the server, which has escaped the names in it.
  const diagram = new DOMParser().parseFromString(pack.diagram, "image/svg+xml").documentElement;
  const unit = ({ slot, model, serial, code }) =>
    el("div", {}, el("span", {}, el("strong", {}, `${slot}. ${model}`), el("small", { class: "muted" }, [serial && `№ ${serial}`, code && `${gettext("Code")} ${code}`].filter(Boolean).join(" · "))));
  return [
    pageHead(pack.name, { subtitle: pack.subtitle, crumbs: [[gettext("In the field"), urls.home]], actions }),
    pack.switched_off && notice("off", gettext("Point switched off")),
    ...pack.defects.map((summary) => notice("failed", summary)),
    el("ul", { class: "tasks" }, Object.keys(pack.cards).map((card) => el("li", {}, taskLink(pack, card)))),
    el(
      "div",
      { class: "columns" },
      panel(gettext("Loop diagram"), el("div", { class: "panel-body scroll", role: "group", tabindex: 0, "aria-label": gettext("Loop diagram") }, diagram)),
      panel(gettext("Generators"), rows(pack.generators.map(unit))),
    ),
  ];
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

export async function guideScreen(_context, card) {
  const { value: profile, status } = await loadProfile();
  const guide = profile?.guides.find((guide) => guide.card === Number(card));
  if (!guide) throw new Unavailable(profile ? 404 : status);
  const facts = [[gettext("When"), guide.when.join(" · ")], [gettext("Performed by"), guide.performers], [gettext("Instruments"), guide.instruments]];
  const norm = ([label, limits]) => el("tr", {}, el("td", {}, label), el("td", { class: "number" }, limits));
  return el(
    "div",
    { class: "stack narrow" },
    pageHead(guide.title, { subtitle: guide.source }),
    el("dl", { class: "panel panel-body facts" }, facts.flatMap(([label, text]) => [el("dt", {}, label), el("dd", {}, text)])),
    panel(gettext("Order of the work"), el("div", { class: "panel-body" }, el("ol", { class: "steps" }, guide.steps.map((step) => el("li", {}, step))))),
    panel(gettext("Norms"), el("table", { class: "table" }, el("tbody", {}, guide.norms.map(norm)))),
  );
}
