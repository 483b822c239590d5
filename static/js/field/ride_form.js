// The form on which a ride's points are marked in the cab.

import { badge, el, icon } from "../dom.js";
import { say } from "../sheet/wording.js";
import { EntryForm, whenFields } from "./entry_form.js";
import { button, field, panel } from "./parts.js";
import { isCar, kindOf, markName, nameOf, noteName } from "./rides.js";
import { TEXT_LIMITS } from "./text_limits.js";

/**
 * @typedef {import("./rides.js").Ride} Ride
 * @typedef {import("./rides.js").RidePoint} RidePoint
 */

// So that a second tap of a glove does not land on the next point.
const SCROLL_AFTER_MS = 700;
// Not sent: the server has refused the point itself.
const LEFT_OUT = "left_out";

/** @returns {Record<string, [tone: string, word: string]>} */
const marks = () => ({
  received: ["ok", pgettext("point", "Received")],
  faulty: ["failed", gettext("Faulty")],
  skipped: ["unknown", gettext("Not passed over")],
  [LEFT_OUT]: ["off", gettext("Leave it out of the ride")],
});

export class RideForm extends EntryForm {
  /**
   * The draft keeps its own copy of the ride, since the route may change on the way.
   * @param {{ride: Ride, key: string, signal: AbortSignal, start?: any, refusals?: Record<string, string>}} options
   */
  constructor({ ride, start = {}, refusals = {}, ...options }) {
    const pack = { timezone: ride.timezone, full_name: nameOf(ride) };
    super({ ...options, refusals, pack, start: { ...start, ride } });
    this.ride = ride;
    this.title = kindOf(ride);
    this.rows = new Map(ride.points.map((point) => [point, this.row(point)]));
    this.scrolling = 0;
  }

  get labels() {
    return isCar(this.ride)
      ? { vehicle: gettext("Laboratory car"), companion: gettext("Head of the car") }
      : { vehicle: gettext("Locomotive"), companion: gettext("Driver") };
  }

  parts() {
    /** @param {string} name @param {string} label */
    const text = (name, label) => field(name, label, el("input", { maxlength: TEXT_LIMITS.NAME }));
    const head = el(
      "div",
      { class: "panel panel-body fields ride-head" },
      text("vehicle", this.labels.vehicle),
      text("train", gettext("Train")),
      text("companion", this.labels.companion),
      whenFields(),
    );
    return [head, panel(null, ...this.rows.values())];
  }

  /** Whatever is attached to a trip counts as its oscillograms. */
  photoPanel() {
    return el("div", { hidden: true });
  }

  /** @param {RidePoint} point @returns {HTMLElement} */
  row(point) {
    const name = markName(point);
    const isRefused = name in this.refusals || this.initial.details[name] === LEFT_OUT;
    const choices = Object.entries(marks())
      .filter(([value]) => value !== LEFT_OUT || (isRefused && !isCar(this.ride)))
      .map(([value, [tone, word]]) =>
        el(
          "label",
          { class: `ride-mark ${value}` },
          el("input", { type: "radio", name, value }),
          el("span", { class: tone }, icon(tone), word),
        ),
      );
    const place = point.km && el("small", { class: "muted" }, say(gettext("km %(km)s"), { km: point.km }));
    return el(
      "fieldset",
      { class: "ride-point" },
      el("legend", {}, point.name, " ", place, " ", point.is_off && badge("off", gettext("Switched off"))),
      el("div", { class: "ride-marks" }, choices),
      el("p", { class: "field-error", "data-refusal": true, hidden: true }),
      field(noteName(point), gettext("Note"), el("input", { maxlength: TEXT_LIMITS.SHORT_NOTE })),
    );
  }

  /** @param {string} name */
  control(name) {
    return this.form.elements[name];
  }

  get unmarked() {
    return this.ride.points.filter((point) => !this.control(markName(point)).value);
  }

  /** @param {any} content */
  fill(content) {
    for (const radio of this.form.querySelectorAll("[type='radio']")) {
      radio.checked = content.details[radio.name] === radio.value;
    }
    super.fill(content);
  }

  /** A ride is dated by its first mark, also if it runs past midnight. @param {any} [control] */
  setsTheClock(control) {
    const marked = this.ride.points.length - this.unmarked.length;
    return marked === 0 || (marked === 1 && control?.type === "radio");
  }

  /** @param {any} [control] */
  refresh(control) {
    super.refresh();
    const { unmarked } = this;
    for (const [point, row] of this.rows) {
      const [mark, note] = [markName(point), noteName(point)].map((name) => this.control(name));
      const refusal = /** @type {HTMLElement} */ (row.querySelector("[data-refusal]"));
      refusal.textContent = this.refusals[markName(point)] ?? "";
      refusal.hidden = !refusal.textContent;
      mark[0].setAttribute("aria-invalid", !refusal.hidden);
      const wantsNote = ["faulty", "skipped"].includes(mark.value) || note === document.activeElement;
      note.parentElement.hidden = !wantsNote && !note.value;
      row.classList.toggle("next", point === unmarked[0]);
    }
    const all = this.ride.points.length;
    this.progress.textContent = say(gettext("Marked: %(done)s of %(all)s"), {
      done: all - unmarked.length,
      all,
    });
    clearTimeout(this.scrolling);
    if (control?.value === "received" && control.type === "radio") {
      const next = control.closest("fieldset").nextElementSibling;
      this.scrolling = setTimeout(() => next?.scrollIntoView({ block: "nearest" }), SCROLL_AFTER_MS);
    }
  }

  problems() {
    const isPassed = (/** @type {RidePoint} */ point) =>
      ["received", "faulty"].includes(this.control(markName(point)).value);
    const none = !this.ride.points.some(isPassed) && {
      points: gettext("Mark at least one point that you passed over."),
    };
    return { ...super.problems(), ...none };
  }

  /** No mark is assumed: the person says that the rest were not passed over. */
  async mayGo() {
    const { unmarked } = this;
    if (unmarked.length === 0) return super.mayGo();
    const skipAll = () => {
      for (const name of unmarked.map(markName)) {
        const radio = this.form.querySelector(`[name="${name}"][value="skipped"]`);
        radio.checked = true;
        this.onInput(radio);
      }
      this.submit();
    };
    const lookAgain = () => {
      this.say();
      this.rows.get(unmarked[0])?.scrollIntoView({ block: "center" });
    };
    const text = say(gettext("Points with no mark: %(count)s. The first is %(point)s."), {
      count: unmarked.length,
      point: unmarked[0].name,
    });
    const actions = [
      button(gettext("Mark them"), lookAgain),
      button(gettext("They were not passed over"), skipAll),
    ];
    this.say("soon", el("strong", {}, text), el("div", { class: "actions" }, actions));
    return false;
  }

  /** @param {{id: string, details: Record<string, string>}} content */
  entry({ id, details }) {
    const { ride } = this;
    const { day, time, vehicle = "", train = "", companion = "" } = details;
    const points = ride.points
      .filter((point) => details[markName(point)] !== LEFT_OUT)
      .map((point) => ({
        point: point.id,
        point_uuid: point.uuid,
        mark: details[markName(point)],
        note: details[noteName(point)] ?? "",
      }));
    const marked = { day, time: time || null, vehicle, train, companion, points };
    const request = isCar(ride)
      ? { route: `trips/${id}/marks/`, body: { ...marked, only_planned: true } }
      : { body: { id, card: ride.card, direction: ride.direction, ...marked } };
    return { kind: "trip", ...request, facts: this.factsOf(details), warnings: this.warningsOf(details) };
  }

  /** @param {Record<string, string>} details */
  factsOf(details) {
    /** @param {string} mark */
    const listed = (mark) =>
      this.ride.points
        .filter((point) => details[markName(point)] === mark)
        .map((point) =>
          details[noteName(point)] ? `${point.name} (${details[noteName(point)]})` : point.name,
        )
        .join("; ");
    return [
      [this.labels.vehicle, details.vehicle],
      [gettext("Train"), details.train],
      [this.labels.companion, details.companion],
      ...["faulty", "skipped", "received"].map((mark) => [marks()[mark][1], listed(mark)]),
    ];
  }

  /** @param {Record<string, string>} details */
  warningsOf(details) {
    const unnamed = Object.entries(this.labels)
      .filter(([name]) => !details[name]?.trim())
      .map(([, label]) => label.toLowerCase());
    const lacking = gettext("Not named: %(what)s. The act needs it; it can be added later on the site.");
    const off = gettext("%(point)s is listed as switched off, so its reception may not count.");
    return [
      ...(unnamed.length > 0 ? [say(lacking, { what: unnamed.join(", ") })] : []),
      ...this.ride.points
        .filter((point) => point.is_off && details[markName(point)] === "received")
        .map((point) => say(off, { point: point.name })),
    ];
  }
}
