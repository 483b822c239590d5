// The form of a check: a card's sheet, judged while it is typed.

import { badge, el, notice } from "../dom.js";
import { call } from "../rest.js";
import { farFromLast, judge } from "../sheet/judge.js";
import { SheetView } from "../sheet/view.js";
import { errorText, findingText, say, showDate, showNumber } from "../sheet/wording.js";
import { clockIn } from "./clock.js";
import { EntryForm, whenFields } from "./entry_form.js";
import { field, panel } from "./parts.js";
import { get, put } from "./store.js";
import { TEXT_LIMITS } from "./text_limits.js";

// A value is blamed once typing pauses: 2 and 22 are only on the way to 220.
const PAUSE_MS = 500;
const SECTION_2 = [7, 8];
// Entered once, these hold for the rest of the day; the second list only at the same station.
const FOR_THE_DAY = ["performed_by", "partner", "instruments"];
const FOR_THE_STATION = ["journal_entry"];

const nameOf = (sheet, field) => `${sheet.steps[field.step].title} — ${field.label}`;
const listed = (text = "") => text.split(";").map((item) => item.trim()).filter(Boolean);

/** What a new check starts with: the details of today's visit. */
export async function visitDetails(pack, profile) {
  const visit = await get("meta", "visit");
  const details = { performed_by: profile.person.name };
  if (visit?.on !== clockIn(pack.timezone).day) return { details };
  const isSameStation = visit.station === pack.station.id;
  for (const name of [...FOR_THE_DAY, ...(isSameStation ? FOR_THE_STATION : [])]) details[name] = visit.details[name];
  const isBackDated = isSameStation && visit.details.day !== visit.on && !visit.followsClock;
  return isBackDated ? { details: { ...details, day: visit.details.day }, followsClock: false } : { details };
}

/** What a correction starts with: the record as it was saved. */
export function recordDetails(record, sheet) {
  const [first = "", ...others] = record.performed_by.map((who) => who.name);
  const isNumber = (key) => sheet.fields.some((field) => field.key === key && field.type === "number");
  const { journal_entry, note, performed_on: day, performed_time: time } = record;
  return {
    amends: record.id,
    followsClock: false,
    details: { day, time: time ?? "", performed_by: first, partner: others.join("; "), instruments: record.instruments.join("; "), journal_entry, note },
    readings: Object.fromEntries(Object.entries(record.readings).map(([key, value]) => [key, isNumber(key) ? showNumber(value) : value])),
  };
}

export class CheckForm extends EntryForm {
  constructor({ sheet, profile, ...options }) {
    super(options);
    Object.assign(this, { sheet, profile, title: sheet.title, readings: {}, instruments: profile.instruments ?? [] });
  }

  parts() {
    this.steps = el("div", { class: "stack" });
    this.view = new SheetView(this.steps, this.sheet);
    this.otherDay = el("div");
    const text = (name, label, more = {}) => field(name, label, el("input", { maxlength: 500, ...more }));
    const reason = this.initial.amends && [
      text("reason", gettext("Reason for the correction"), { required: true, maxlength: TEXT_LIMITS.REASON }),
      el("p", { class: "help" }, gettext("The correction is a new record. The original stays in the history, and leaves the passport.")),
    ];
    const who = el(
      "div",
      { class: "panel-body fields" },
      whenFields(),
      text("performed_by", gettext("Performed by"), { list: "people" }),
      text("partner", gettext("Together with"), { list: "people" }),
      el("datalist", { id: "people" }, this.profile.people.map(({ name, position }) => el("option", { value: name }, position))),
      text("instruments", gettext("Instruments"), { list: "instruments-known", placeholder: gettext("Type and number; separate several with ;") }),
      el("datalist", { id: "instruments-known" }, this.instruments.map(({ name }) => el("option", { value: name }))),
      (this.instrumentWarnings = el("div")),
      text("journal_entry", gettext("Entry in the inspection log"), { maxlength: TEXT_LIMITS.JOURNAL_ENTRY }),
      field("note", gettext("Note"), el("textarea", { rows: 2, maxlength: TEXT_LIMITS.NOTE })),
    );
    return [this.otherDay, reason && el("div", { class: "panel panel-body" }, reason), this.steps, panel(gettext("When and who"), who)];
  }

  get day() {
    return this.form.elements.day.value;
  }

  judgement() {
    return judge(this.view.sheet, this.view.readings, { day: this.day, today: clockIn(this.pack.timezone).day });
  }

  fill(content) {
    // Also those of fields that this day's sheet lacks, in case the date is changed back.
    this.readings = { ...content.readings };
    this.view.readings = this.readings;
    super.fill(content);
    this.prepare();
  }

  setsTheClock(control) {
    return Boolean(control.closest(".reading"));
  }

  onInput(control) {
    if (!control.closest(".reading")) {
      super.onInput(control);
      if (control.name === "day") this.prepare();
      return;
    }
    const { name } = control;
    const value = (this.readings[name] = this.view.readings[name] ?? null);
    this.isConfirmed = false;
    super.onInput(control, (content) => (content.readings[name] = value));
    clearTimeout(this.pause);
    this.pause = setTimeout(() => this.form.elements.day && this.refresh(), PAUSE_MS);
  }

  refresh(control) {
    const typing = control?.inputMode ? control.name : null;
    const judged = this.judgement();
    this.view.show(judged, { refusals: this.refusals, typing });
    const required = this.view.sheet.fields.filter((field) => field.required);
    const filled = required.filter((field) => field.key in judged.values).length;
    const failures = new Set(judged.findings.map(({ key }) => key).filter((key) => key !== typing)).size;
    let progress = say(gettext("Filled in: %(filled)s of %(all)s"), { filled, all: required.length });
    if (failures) progress = badge("failed", `${gettext("Out of norm")}: ${failures}`);
    else if (filled === required.length && !judged.findings.length) progress = badge("ok", gettext("All in norm"));
    this.progress.replaceChildren(progress);
    const used = listed(this.form.elements.instruments.value);
    const warnings = this.instruments.filter(({ name }) => used.includes(name)).flatMap(({ warnings }) => warnings);
    this.instrumentWarnings.hidden = !warnings.length;
    this.instrumentWarnings.replaceChildren(...warnings.map((warning) => notice("overdue", warning)));
    const isOtherDay = this.day && this.day !== clockIn(this.pack.timezone).day && !this.initial.amends;
    this.otherDay.hidden = !isOtherDay;
    if (isOtherDay) this.otherDay.replaceChildren(notice("soon", say(gettext("This check is dated %(day)s, not today."), { day: showDate(this.day) })));
    super.refresh();
  }

  /** A check is judged by the nominal data of its own day. With no network, the server will say if they differ. */
  async prepare() {
    const { day } = this;
    const covers = ({ since, until }) => !(day < since) && !(day >= until);
    if (!day || covers(this.view.sheet)) return;
    const amends = this.initial.amends ? `&amends=${this.initial.amends}` : "";
    const sheet = covers(this.sheet) ? this.sheet : (await call(`points/${this.pack.id}/cards/${this.sheet.card}/?on=${day}${amends}`, null, 4000)).data;
    if (!sheet?.fields || day !== this.form.elements.day?.value) return;
    this.view = new SheetView(this.steps, sheet);
    this.view.readings = this.readings;
    this.refresh();
  }

  problems() {
    const { errors, missing } = this.judgement();
    const causes = [...missing.map((key) => [key, { code: "missing" }]), ...Object.entries(errors)];
    return { ...super.problems(), ...Object.fromEntries(causes.map(([key, error]) => [key, errorText(error)])) };
  }

  /** The sheets of §2, and a project's card 5, are filled in before commissioning. */
  get precedesService() {
    return SECTION_2.includes(this.sheet.card) || !(4 in this.pack.cards);
  }

  async mayGo() {
    if (!(await super.mayGo())) return false;
    const { sheet } = this.view;
    const far = farFromLast(sheet, this.judgement().values);
    if (this.isConfirmed || !far.length) return true;
    const line = ({ field, value, last }) =>
      el("li", {}, `${nameOf(sheet, field)}: `, say(gettext("%(value)s; last time %(last)s"), { value: showNumber(value, field.unit), last: showNumber(last, field.unit) }));
    const question = [el("strong", {}, gettext("Far from last time. Is this right?")), el("ul", {}, far.map(line))];
    this.ask(question, far[0].field.key, () => (this.isConfirmed = true));
    return false;
  }

  entry({ id, details, amends }) {
    const loginOf = (name) => this.profile.people.find((who) => who.name === name)?.login ?? name;
    const { sheet, readings } = this.view;
    const body = {
      id,
      ...this.place,
      card: sheet.card,
      spec: sheet.spec,
      amends,
      reason: details.reason,
      performed_on: details.day,
      performed_time: details.time || null,
      performed_by: [...listed(details.performed_by), ...listed(details.partner)].map(loginOf),
      instruments: listed(details.instruments),
      journal_entry: details.journal_entry,
      note: details.note,
      readings,
    };
    const findings = this.judgement().findings.map((finding) => {
      const field = sheet.fields.find(({ key }) => key === finding.key);
      return `${nameOf(sheet, field)}. ${findingText(finding, field)}`;
    });
    return { kind: "record", card: sheet.card, verdict: findings.length ? "fail" : "pass", findings, body };
  }

  async afterSaving() {
    if (this.initial.amends || this.initial.id) return;
    const details = Object.fromEntries(this.details.map(({ name, value }) => [name, value]));
    const visit = { on: clockIn(this.pack.timezone).day, station: this.pack.station.id, followsClock: this.followsClock, details };
    await put("meta", "visit", visit).catch(() => {});
  }
}
