// The forms of an event, of a defect, and of a request to switch a point off.

import { el, notice } from "../dom.js";
import { EntryForm, whenFields } from "./entry_form.js";
import { field, switchingNotice } from "./parts.js";
import { Replacement, options } from "./replacement.js";
import { loadStock } from "./spares.js";
import { TEXT_LIMITS } from "./text_limits.js";

const PATIENCE_MS = 2000;

const fields = (...content) => el("div", { class: "panel panel-body fields" }, ...content);

export class EventForm extends EntryForm {
  title = gettext("Event");

  constructor({ profile, ...options }) {
    super(options);
    this.profile = profile;
    this.replacement = new Replacement(this.pack.generators);
    if (options.start?.details?.kind === "generator") this.title = gettext("Replacing a generator");
  }

  async render() {
    const loading = loadStock(this.initial.id).then((stock) => (this.replacement.stock = stock));
    // A list that comes late is shown then: the form does not wait for a weak signal.
    await Promise.race([loading, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);
    const form = await super.render();
    loading.then(() => this.refresh());
    return form;
  }

  parts() {
    return fields(
      field("kind", gettext("What happened"), el("select", { required: true }, options(Object.entries(this.profile.events)))),
      this.replacement.element,
      whenFields(),
      field("note", gettext("Note"), el("textarea", { rows: 2, maxlength: TEXT_LIMITS.NOTE })),
    );
  }

  refresh() {
    const { kind, day } = this.form.elements;
    this.replacement.refresh(kind.value === "generator", day.value);
    super.refresh();
  }

  async mayGo() {
    if (!(await super.mayGo())) return false;
    const doubt = this.form.elements.kind.value === "generator" && this.replacement.doubtAboutNumber;
    if (!doubt || doubt === this.confirmedNumber) return true;
    this.ask([el("p", {}, doubt)], "serial", () => (this.confirmedNumber = doubt));
    return false;
  }

  entry({ id, details: { kind, day, time, note } }) {
    const { body, facts = [], ...more } = kind === "generator" ? this.replacement.entry() : {};
    return {
      kind: "event",
      body: { id, ...this.place, kind, occurred_on: day, occurred_time: time || null, note, ...body },
      facts: [[gettext("What happened"), this.profile.events[kind]], ...facts, ...(note ? [[gettext("Note"), note]] : [])],
      ...more,
    };
  }
}

export class DefectForm extends EntryForm {
  title = gettext("Defect");

  parts() {
    return fields(field("description", gettext("What is wrong"), el("textarea", { rows: 3, maxlength: TEXT_LIMITS.NOTE, required: true })), whenFields({ withTime: false }));
  }

  entry({ id, details }) {
    return { kind: "defect", body: { id, ...this.place, description: details.description, opened_on: details.day } };
  }
}

export class SwitchOffForm extends EntryForm {
  title = gettext("Request to switch off");

  parts() {
    const advice = this.pack.switched_off
      ? gettext("When this device last heard from the server, the point was already switched off.")
      : gettext("A request does not switch the point off. If it cannot wait, also phone the supervisor.");
    const reason = el("textarea", { rows: 3, maxlength: TEXT_LIMITS.REASON, required: true });
    const asked = this.pack.asked_off && switchingNotice(this.pack);
    return fields(asked, notice("info", advice), field("reason", gettext("Why it must be switched off"), reason), whenFields());
  }

  /** Photos belong to the failed check, or to the defect. */
  photoPanel() {
    return null;
  }

  entry({ id, details: { reason, day, time } }) {
    const body = { id, ...this.place, reason, asked_on: day, asked_time: time || null };
    return { kind: "request", body, facts: [[gettext("Why it must be switched off"), reason]] };
  }
}
