// The screens on which an entry is typed.

import { el, notice } from "../../dom.js";
import { call } from "../../rest.js";
import { say } from "../../sheet/wording.js";
import { CheckForm, recordDetails } from "../check_form.js";
import { cardsToFill, findStop, loadDay } from "../day.js";
import { causesByControl } from "../delivery.js";
import { checksOf, isAt } from "../effects.js";
import { DefectForm, EventForm, SwitchOffForm } from "../note_forms.js";
import { isOnlyHere } from "../outbox.js";
import { loadPack, loadProfile, workOrder } from "../packs.js";
import { button, cardsTitle, linkButton, pageHead, pointCrumbs, urls } from "../parts.js";
import { Unavailable, go } from "../router.js";
import { cardKey, doneTodayNotice, draftNotices, sheetKey } from "../sheet_drafts.js";
import { get } from "../store.js";
import { visitDetails } from "../visit_details.js";
import { entryScreen } from "./entry.js";
import { rideCorrectionScreen } from "./ride.js";

// The form's own names for the keys that a refusal may hold.
const CONTROLS = { performed_on: "day", occurred_on: "day", opened_on: "day", performed_time: "time", occurred_time: "time" };

async function toEnter(pointId, correctedId = null) {
  const [pack, profile] = await Promise.all([loadPack(Number(pointId), correctedId), loadProfile()]);
  for (const { value, status } of [pack, profile]) if (!value) throw new Unavailable(status);
  if (!profile.value.may_enter) throw new Unavailable(403);
  return { pack: pack.value, profile: profile.value };
}

async function sheetOf(pack, card, day, amends) {
  const answer = day && (await call(`points/${pack.id}/cards/${card}/?on=${day}${amends ? `&amends=${amends}` : ""}`, null, 4000));
  const sheet = answer?.data?.fields ? answer.data : pack.cards[card]?.sheet;
  if (!sheet) throw new Unavailable(404);
  return sheet;
}

async function screenOf(form, ...above) {
  const guided = (form.cards ?? []).filter((card) => form.profile.guides.some((guide) => guide.card === card));
  const actions = guided.length > 0 ? [linkButton(gettext("How it is done"), urls.guide(guided.join("-")), "info", "quiet")] : [];
  const element = await form.render();
  if (!form.draft.id && !form.initial.id) element.querySelector("input, select, textarea")?.setAttribute("data-first", "");
  return el("div", { class: "stack" }, pageHead(form.title, { crumbs: pointCrumbs(form.pack), actions }), ...above, element);
}

export async function sheetScreen({ signal }, pointId, number) {
  const known = await toEnter(pointId);
  const [card, key] = [Number(number), cardKey(known.pack.id, Number(number))];
  const sheets = [await sheetOf(known.pack, card)];
  const stop = findStop((await loadDay()).visits, ({ id }) => id === known.pack.id);
  const together = stop ? cardsToFill(stop) : [];
  const offer = together.length > 1 && together.includes(card) && say(gettext("On one sheet: %(cards)s"), { cards: cardsTitle(together).toLowerCase() });
  const notices = await draftNotices(known.pack, key);
  const form = new CheckForm({ ...known, ...(await visitDetails(known.pack, known.profile, [card])), signal, key, sheets });
  return screenOf(form, notices, doneTodayNotice(known.pack, [card]), offer && el("p", {}, linkButton(offer, urls.cards(pointId, together), "next")));
}

/** Adds a card to the sheet, or leaves one for later. What is typed stays, since the draft is the point's. */
function cardChooser(pack, chosen) {
  const chip = (card) => {
    const isChosen = chosen.includes(card);
    const cards = workOrder(pack).filter((other) => chosen.includes(other) !== (other === card));
    const element = button(cardsTitle([card]), () => cards.length > 0 && go(urls.cards(pack.id, cards), { replace: true }));
    element.setAttribute("aria-pressed", isChosen);
    element.title = pack.cards[card].sheet.title;
    return element;
  };
  return el("div", { class: "card-chooser", role: "group", "aria-label": gettext("Cards on this sheet") }, workOrder(pack).map(chip));
}

/** Several cards of a point as one sheet. */
export async function cardsScreen({ signal }, pointId, numbers) {
  const known = await toEnter(pointId);
  const { pack, profile } = known;
  const cards = workOrder(pack).filter((card) => numbers.split("-").includes(String(card)));
  if (cards.length === 0) throw new Unavailable(404);
  const [key, sheets] = [sheetKey(pack.id), cards.map((card) => pack.cards[card].sheet)];
  const notices = [...(await draftNotices(pack, key, cards)), doneTodayNotice(pack, cards)];
  return screenOf(new CheckForm({ ...known, ...(await visitDetails(pack, profile, cards)), signal, key, sheets, isJoint: true }), cardChooser(pack, cards), notices);
}

export async function amendScreen({ signal }, id) {
  const { status, data: record } = await call(`records/${id}/`);
  if (status !== 200) throw new Unavailable(status);
  const known = await toEnter(record.point);
  const sheet = await sheetOf(known.pack, record.card, record.performed_on, id);
  const returns = (await call(`records/${id}/review/`)).data?.comments?.filter(({ returns }) => returns) ?? [];
  const notices = returns.map(({ by, text }) => notice("overdue", el("strong", {}, say(gettext("Returned by %(name)s:"), by)), " ", text));
  return screenOf(new CheckForm({ ...known, signal, sheets: [sheet], key: `amends/${id}`, start: recordDetails(record, sheet) }), null, notices);
}

export async function eventScreen({ signal }, pointId) {
  return screenOf(new EventForm({ ...(await toEnter(pointId)), signal, key: `event/${pointId}` }));
}

export async function replacementScreen({ signal }, pointId) {
  const start = { details: { kind: "generator" } };
  return screenOf(new EventForm({ ...(await toEnter(pointId)), signal, start, key: `replacement/${pointId}` }));
}

export async function switchOffScreen({ signal }, pointId) {
  return screenOf(new SwitchOffForm({ ...(await toEnter(pointId)), signal, key: `request/${pointId}` }));
}

export async function defectScreen({ signal }, pointId) {
  return screenOf(new DefectForm({ ...(await toEnter(pointId)), signal, key: `defect/${pointId}` }));
}

/** A batch names a fault `INDEX.KEY`. */
function refusalsOf(entry) {
  const controlOf = (key) => {
    const [, index = 0, name] = /^(?:checks\.)?(?:(\d+)\.)?(.*)$/.exec(key);
    if (name.startsWith("instruments")) return entry.isJoint ? `instruments_${checksOf(entry)[index].card}` : "instruments";
    return CONTROLS[name] ?? name.replace(/^performed_by\..*/, "performed_by");
  };
  return causesByControl(entry, controlOf);
}

/** The entry stays in the outbox, as it was, until its correction is saved. */
export async function correctionScreen({ signal }, id) {
  const entry = await get("outbox", id);
  if (!entry || !isOnlyHere(entry)) return entryScreen({ signal }, id);
  if (entry.kind === "trip") return rideCorrectionScreen({ signal }, entry);
  const known = await toEnter(entry.point, id);
  if (!isAt(entry, known.pack)) throw new Unavailable(404);
  const start = { ...entry.typed, photos: entry.photos, followsClock: false };
  const options = { ...known, signal, start, key: `entry/${id}`, refusals: refusalsOf(entry) };
  const checks = checksOf(entry);
  if (checks.length === 0) return screenOf(new { event: EventForm, defect: DefectForm, request: SwitchOffForm }[entry.kind](options));
  const { performed_on: day, amends } = entry.body;
  const sheets = await Promise.all(checks.map(({ card }) => sheetOf(known.pack, card, day, amends)));
  // What was typed for other cards has a draft of its own since the entry was saved.
  start.readings = Object.assign({}, ...checks.map(({ readings }) => readings));
  return screenOf(new CheckForm({ ...options, sheets, isJoint: Boolean(entry.isJoint) }));
}
