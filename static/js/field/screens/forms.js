// The screens on which an entry is typed.

import { el } from "../../dom.js";
import { call } from "../../rest.js";
import { CheckForm, recordDetails, visitDetails } from "../check_form.js";
import { isAt } from "../effects.js";
import { DefectForm, EventForm, SwitchOffForm } from "../note_forms.js";
import { loadPack, loadProfile } from "../packs.js";
import { linkButton, pageHead, pointCrumbs, urls } from "../parts.js";
import { Unavailable } from "../router.js";
import { get } from "../store.js";
import { rideCorrectionScreen } from "./ride.js";

// The form's own names for the keys that a refusal may hold.
const CONTROLS = { performed_on: "day", occurred_on: "day", opened_on: "day", performed_time: "time", occurred_time: "time" };

async function toEnter(pointId) {
  const [pack, profile] = await Promise.all([loadPack(Number(pointId)), loadProfile()]);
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

async function screenOf(form) {
  const actions = form.sheet && form.profile.guides.some(({ card }) => card === form.sheet.card) ? [linkButton(gettext("How it is done"), urls.guide(form.sheet.card), "info", "quiet")] : [];
  const element = await form.render();
  if (!form.draft.id && !form.initial.id) element.querySelector("input, select, textarea")?.setAttribute("data-first", "");
  return el("div", { class: "stack" }, pageHead(form.title, { crumbs: pointCrumbs(form.pack), actions }), element);
}

export async function sheetScreen({ signal }, pointId, card) {
  const known = await toEnter(pointId);
  const start = await visitDetails(known.pack, known.profile);
  return screenOf(new CheckForm({ ...known, signal, start, key: `record/${pointId}/${card}`, sheet: await sheetOf(known.pack, card) }));
}

export async function amendScreen({ signal }, id) {
  const { status, data: record } = await call(`records/${id}/`);
  if (status !== 200) throw new Unavailable(status);
  const known = await toEnter(record.point);
  const sheet = await sheetOf(known.pack, record.card, record.performed_on, id);
  return screenOf(new CheckForm({ ...known, signal, sheet, key: `amends/${id}`, start: recordDetails(record, sheet) }));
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

/** A refused entry stays in the outbox, as it was, until its correction is saved. */
export async function correctionScreen({ signal }, id) {
  const entry = await get("outbox", id);
  if (!entry?.refusal || entry.isSaved) throw new Unavailable(404);
  if (entry.kind === "trip") return rideCorrectionScreen({ signal }, entry);
  const known = await toEnter(entry.point);
  if (!isAt(entry, known.pack)) throw new Unavailable(404);
  const causes = Object.entries(entry.refusal.causes).map(([key, cause]) => [CONTROLS[key] ?? key.replace(/^(performed_by|instruments)\..*/, "$1"), cause]);
  if (entry.refusal.clock) causes.push(["day", gettext("The device's clock was wrong. Check the date and the time.")]);
  const start = { ...entry.typed, photos: entry.photos, followsClock: false };
  const options = { ...known, signal, start, key: `entry/${id}`, refusals: Object.fromEntries(causes) };
  if (entry.kind !== "record") return screenOf(new { event: EventForm, defect: DefectForm, request: SwitchOffForm }[entry.kind](options));
  return screenOf(new CheckForm({ ...options, sheet: await sheetOf(known.pack, entry.card, entry.body.performed_on, entry.body.amends) }));
}
