// The form of a check: the sheet of one card or of several, judged while it is typed.

import { badge, el, notice } from "../dom.js";
import { call } from "../rest.js";
import { farFromLast, judge } from "../sheet/judge.js";
import { mergeSheets } from "../sheet/merge.js";
import { SheetView } from "../sheet/view.js";
import { errorText, say, showDate, showNumber } from "../sheet/wording.js";
import { crewWarning, entryOf, finishedChecks, listed, nameOf } from "./check_entry.js";
import { clockIn } from "./clock.js";
import { factList, signatureOf } from "./entry_contents.js";
import { EntryForm, whenFields } from "./entry_form.js";
import { button, cardsTitle, field, panel } from "./parts.js";
import { leftOver } from "./sheet_drafts.js";
import { TEXT_LIMITS } from "./text_limits.js";
import { rememberVisit } from "./visit_details.js";

// A value is blamed once typing pauses: 2 and 22 are only on the way to 220.
const PAUSE_MS = 500;
const SECTION_2 = [7, 8];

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
  layout = "check";

  /** `sheets` come in the order of the work. Those that `isJoint` share the point's one draft. */
  constructor({ sheets, profile, isJoint = false, lastPerformer = "", ...options }) {
    super(options);
    const cards = sheets.map(({ card }) => card);
    const title = cards.length > 1 ? cardsTitle(cards) : sheets[0].title;
    Object.assign(this, { opened: sheets, cards, title, profile, isJoint, lastPerformer, readings: {}, instruments: profile.instruments ?? [] });
  }

  showSheets(sheets) {
    this.sheets = sheets;
    this.view = new SheetView(this.steps, mergeSheets(sheets));
  }

  parts() {
    this.steps = el("div", { class: "stack sheet-steps" });
    this.showSheets(this.opened);
    // A finger that has answered goes straight on to typing. A keyboard keeps its place.
    this.steps.addEventListener("click", ({ target, detail }) => detail && target.value === "yes" && this.view.inputAfter(target.name)?.focus());
    this.otherDay = el("div");
    const text = (name, label, more = {}) => field(name, label, el("input", { maxlength: 500, ...more }));
    const reason = this.initial.amends && [
      text("reason", gettext("Reason for the correction"), { required: true, maxlength: TEXT_LIMITS.REASON }),
      el("p", { class: "help" }, gettext("The correction is a new record. The original stays in the history, and leaves the passport.")),
    ];
    const instruments = this.cards.map((card) => {
      const label = [gettext("Instruments"), this.cards.length > 1 && cardsTitle([card]).toLowerCase()].filter(Boolean).join(", ");
      const typed = text(this.isJoint ? `instruments_${card}` : "instruments", label, { placeholder: gettext("Type and number; separate several with ;") });
      typed.append(this.instrumentChooser(typed.lastChild) || "");
      return typed;
    });
    const who = el(
      "div",
      { class: "panel-body fields" },
      whenFields(),
      text("performed_by", gettext("Performed by"), { list: "people" }),
      text("partner", gettext("Together with"), { list: "people" }),
      el("datalist", { id: "people" }, this.profile.people.map(({ name, position }) => el("option", { value: name }, position))),
      (this.crewNotice = el("div")),
      instruments,
      (this.instrumentWarnings = el("div")),
      text("journal_entry", gettext("Entry in the inspection log"), { maxlength: TEXT_LIMITS.JOURNAL_ENTRY }),
      field("note", gettext("Note"), el("textarea", { rows: 2, maxlength: TEXT_LIMITS.NOTE })),
    );
    const body = el("div", { class: "sheet-body" }, this.steps, panel(gettext("When and who"), who));
    return [this.signaturePanel(), this.otherDay, reason && el("div", { class: "panel panel-body" }, reason), body];
  }

  /** Adds a registered instrument to those that the input names. It has no name, so no draft keeps it. */
  instrumentChooser(input) {
    const options = this.instruments.filter(({ is_gone }) => !is_gone).map(({ name, warnings }) => el("option", { value: name }, warnings.length ? `${name} (!)` : name));
    const label = gettext("Add from the list");
    const select = el("select", { "aria-label": label }, el("option", { value: "" }, label), options);
    select.addEventListener("input", (event) => {
      event.stopPropagation();
      input.value = [...new Set(listed(`${input.value};${select.value}`))].join("; ");
      select.value = "";
      this.onInput(input);
    });
    return options.length > 0 && select;
  }

  signaturePanel() {
    const performer = () => this.form.elements.performed_by;
    this.signature = el("div");
    this.asLastTime = button(say(gettext("As last time: %(name)s"), { name: this.lastPerformer }), () => {
      performer().value = this.lastPerformer;
      this.onInput(performer());
    });
    const change = button(gettext("Change"), () => {
      performer().focus({ preventScroll: true });
      performer().scrollIntoView({ block: "center" });
    }, "quiet");
    return el("div", { class: "panel signature", id: "signature" }, this.signature, el("div", { class: "actions" }, this.asLastTime, change));
  }

  get day() {
    return this.form.elements.day.value;
  }

  get dates() {
    return { day: this.day, today: clockIn(this.pack.timezone).day };
  }

  get typedDetails() {
    return Object.fromEntries(this.details.map(({ name, value }) => [name, value]));
  }

  judgement() {
    return judge(this.view.sheet, this.view.readings, this.dates);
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
    const details = this.typedDetails;
    this.signature.replaceChildren(factList(signatureOf(details, this.cards)));
    this.asLastTime.hidden = !this.lastPerformer || this.lastPerformer === details.performed_by;
    const crew = crewWarning(details, this.cards, this.profile.people);
    this.crewNotice.hidden = !crew;
    this.crewNotice.replaceChildren(crew ? notice("soon", crew) : "");
    const used = Object.keys(details).filter((name) => name.startsWith("instruments")).flatMap((name) => listed(details[name]));
    const warnings = this.instruments.filter(({ name }) => used.includes(name)).flatMap(({ warnings }) => warnings);
    this.instrumentWarnings.hidden = !warnings.length;
    this.instrumentWarnings.replaceChildren(...warnings.map((warning) => notice("overdue", warning)));
    const isOtherDay = this.day && this.day !== clockIn(this.pack.timezone).day && !this.initial.amends && !this.isStale;
    this.otherDay.hidden = !isOtherDay;
    if (isOtherDay) this.otherDay.replaceChildren(notice("soon", say(gettext("This check is dated %(day)s, not today."), { day: showDate(this.day) })));
    super.refresh();
  }

  /** A check is judged by the nominal data of its own day. With no network, the server will say if they differ. */
  async prepare() {
    const { day } = this;
    const covers = ({ since, until }) => !(day < since) && !(day >= until);
    if (!day || this.sheets.every(covers)) return;
    const amends = this.initial.amends ? `&amends=${this.initial.amends}` : "";
    const ofTheDay = async (sheet) => (covers(sheet) ? sheet : (await call(`points/${this.pack.id}/cards/${sheet.card}/?on=${day}${amends}`, null, 4000)).data);
    const sheets = await Promise.all(this.opened.map(ofTheDay));
    if (!sheets.every((sheet) => sheet?.fields) || day !== this.form.elements.day?.value) return;
    this.showSheets(sheets);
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
    return SECTION_2.includes(this.cards[0]) || !(4 in this.pack.cards);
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

  get finished() {
    return finishedChecks(this.sheets, this.view.readings, this.dates);
  }

  entry(content) {
    const { finished } = this;
    const saved = this.sheets.filter((sheet) => finished.some(({ card }) => card === sheet.card));
    const title = saved.length > 1 ? cardsTitle(saved.map(({ card }) => card)) : saved[0].title;
    const unfinished = this.cards.filter((card) => !saved.some((sheet) => sheet.card === card));
    const entry = entryOf(content, finished, this.place, this.profile.people);
    return { ...entry, title: `${this.pack.full_name} · ${title}`, isJoint: this.isJoint, unfinished };
  }

  rest(content) {
    const saved = this.finished.map(({ card }) => card);
    return this.isJoint ? leftOver(this.pack, content, this.sheets.filter(({ card }) => saved.includes(card))) : null;
  }

  async afterSaving() {
    if (!this.initial.amends && !this.initial.id) await rememberVisit(this.pack, { entry: this.draft.id, details: this.typedDetails, cards: this.cards, followsClock: this.followsClock }).catch(() => {});
  }
}
