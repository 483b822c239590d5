// The page on which a card is filled in: keeps the draft, judges while typing, and saves.

import { badge, el, notice } from "../dom.js";
import { call, newId } from "../rest.js";
import { Draft } from "./draft.js";
import { judge } from "./judge.js";
import { SheetView } from "./view.js";
import { errorText, say, showNumber } from "./wording.js";

// A value is blamed once typing pauses: 2 and 22 are only on the way to 220.
const PAUSE_MS = 500;
const DETAILS = ["performed_on", "performed_time", "performed_by", "partner", "instruments", "journal_entry", "note", "reason"];

const byId = (id) => document.getElementById(id);
const setup = JSON.parse(byId("setup").textContent);
const { original, urls } = setup;
const form = byId("sheet");
const details = DETAILS.map(byId).filter(Boolean);
const draft = new Draft(setup.user, setup.point, setup.sheet.card, original?.id ?? "");

let view = new SheetView(byId("steps"), setup.sheet);
let sheetDay = setup.day;
let id = newId();
// Until the person sets them, the date and time are those of the latest reading.
let followsClock = !original;
// Readings of fields that the sheet of another day lacks, kept in case the date is changed back.
let setAside = {};
let refusals = {};
let pause;

function districtClock() {
  const [day, time] = new Date().toLocaleString("sv", { timeZone: setup.timezone }).split(" ");
  return { day, time: time.slice(0, 5) };
}

const judgement = () => judge(view.sheet, view.readings, { day: byId("performed_on").value, today: districtClock().day });

function refresh(typing = null) {
  const judged = judgement();
  view.show(judged, { refusals, typing });
  const required = view.sheet.fields.filter((field) => field.required);
  const filled = required.filter((field) => field.key in judged.values).length;
  const failures = new Set(judged.findings.map(({ key }) => key).filter((key) => key !== typing)).size;
  let progress = say(gettext("Filled in: %(filled)s of %(all)s"), { filled, all: required.length });
  if (failures) progress = badge("failed", `${gettext("Out of norm")}: ${failures}`);
  else if (filled === required.length && !judged.findings.length) progress = badge("ok", gettext("All in norm"));
  byId("progress").replaceChildren(progress);
  for (const input of details) showRefusal(input, refusals[input.name]);
}

function showRefusal(input, message) {
  input.parentElement.querySelector(".field-error")?.remove();
  input.setAttribute("aria-invalid", Boolean(message));
  if (message) input.after(el("p", { class: "field-error" }, message));
}

function trouble(...content) {
  byId("trouble").replaceChildren(...(content.length ? [notice("failed", ...content)] : []));
}

function setClock() {
  if (followsClock) ({ day: byId("performed_on").value, time: byId("performed_time").value } = districtClock());
}

function keepDraft() {
  const typed = Object.fromEntries(details.map((input) => [input.name, input.value]));
  return draft.write({ id, followsClock, details: typed, readings: { ...setAside, ...view.readings } });
}

/** A check is judged by the nominal data of its own day. */
async function loadSheet({ again = false } = {}) {
  const day = byId("performed_on").value;
  if (!day || (day === sheetDay && !again)) return;
  const { status, data } = await call(`${urls.sheet}?on=${day}`, setup.user);
  if (status !== 200 || day !== byId("performed_on").value) return;
  sheetDay = day;
  if (data.spec === view.sheet.spec) return;
  const readings = { ...setAside, ...view.readings };
  view = new SheetView(byId("steps"), data);
  setReadings(readings);
  refresh();
}

function setReadings(readings) {
  view.readings = readings;
  setAside = Object.fromEntries(Object.entries(readings).filter(([key]) => !(key in view.readings)));
}

const listed = (text) => text.split(";").map((item) => item.trim()).filter(Boolean);

function entry() {
  const typed = Object.fromEntries(details.map((input) => [input.name, input.value]));
  const { partner, ...stated } = typed;
  const loginOf = (name) => setup.people.find((person) => person.name === name)?.login ?? name;
  return {
    ...stated,
    id,
    point: setup.point,
    card: view.sheet.card,
    spec: view.sheet.spec,
    amends: original?.id,
    performed_time: typed.performed_time || null,
    performed_by: [...listed(typed.performed_by), ...listed(partner)].map(loginOf),
    instruments: listed(typed.instruments),
    readings: view.readings,
  };
}

function pointAtRefusals(messages) {
  refusals = messages;
  refresh();
  const first = form.querySelector("[aria-invalid='true']");
  const elsewhere = Object.keys(messages).filter((key) => !form.elements[key]);
  trouble([gettext("Not saved yet."), first && gettext("Check the marked fields."), ...elsewhere.map((key) => messages[key])].filter(Boolean).join(" "));
  first?.focus({ preventScroll: true });
  first?.scrollIntoView({ block: "center" });
}

async function save() {
  await loadSheet();
  const { errors, missing } = judgement();
  const empty = details.filter((input) => input.required && !input.value.trim()).map((input) => input.name);
  if (missing.length || empty.length || Object.keys(errors).length) {
    return pointAtRefusals(Object.fromEntries([...missing, ...empty].map((key) => [key, errorText({ code: "missing" })])));
  }
  const kept = keepDraft();
  const { status, data } = await call(urls.save, setup.user, entry());
  if (status === 200 || status === 201) {
    draft.remove();
    location.replace(`${urls.records}${id}/?saved`);
  } else if (status === 401) {
    // With no draft on the device, this page is the only copy and must stay open.
    const link = el("a", { href: urls.signIn, target: !kept && "_blank" }, gettext("Sign in again"));
    trouble(gettext("Your sign-in has expired. What you typed is kept."), " ", link);
  } else if (status === 409 && data.id) {
    const link = el("a", { href: `${urls.records}${id}/`, target: "_blank" }, gettext("Open the record"));
    trouble(gettext("This check was already saved, with other values. Correct that record, or press Save to add this one as a new check."), " ", link);
    id = newId();
    keepDraft();
  } else if (status === 400 || status === 409) {
    if (data.spec) await loadSheet({ again: true });
    pointAtRefusals(Object.fromEntries(Object.entries(data).map(([key, causes]) => [key.replace(/^(performed_by|instruments)\..*/, "$1"), causes.join(" ")])));
  } else {
    trouble(data?.detail ?? gettext("The server did not answer. What you typed is kept; press Save again."));
  }
}

function start() {
  byId("performed_by").value = setup.people[0].name;
  setClock();
  if (original) {
    const [first, ...others] = original.performed_by.map((person) => person.name);
    const stated = { ...original, performed_by: first, partner: others.join("; "), instruments: original.instruments.join("; "), reason: "" };
    for (const input of details) input.value = stated[input.name] ?? "";
    const isNumber = (key) => view.sheet.fields.some((field) => field.key === key && field.type === "number");
    setReadings(Object.fromEntries(Object.entries(original.readings).map(([key, value]) => [key, isNumber(key) ? showNumber(value) : value])));
  }
  const kept = draft.read();
  if (kept) {
    ({ id, followsClock } = kept);
    for (const input of details) input.value = kept.details[input.name] ?? "";
    setReadings(kept.readings);
    byId("restored").hidden = false;
    loadSheet();
  }
  refresh();
}

form.addEventListener("input", ({ target }) => {
  if (["performed_on", "performed_time"].includes(target.name)) followsClock = false;
  if (target.closest(".reading")) setClock();
  delete refusals[target.name];
  keepDraft();
  trouble();
  refresh(target.inputMode ? target.name : null);
  clearTimeout(pause);
  pause = setTimeout(refresh, PAUSE_MS);
});

byId("performed_on").addEventListener("change", () => loadSheet());

// Enter goes on to the next field; it never saves a half-filled sheet.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input, select")) return;
  event.preventDefault();
  const stops = [...form.querySelectorAll("input, select, #save")].filter((stop) => !stop.closest("details:not([open])"));
  stops.slice(stops.indexOf(event.target)).find((stop) => stop.name !== event.target.name)?.focus();
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  byId("save").disabled = true;
  try {
    await save();
  } finally {
    byId("save").disabled = false;
  }
});

byId("discard").addEventListener("click", () => {
  if (!confirm(gettext("Erase what you typed on this sheet?"))) return;
  draft.remove();
  location.reload();
});

start();
