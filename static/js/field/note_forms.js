// The forms of an event and of a defect.

import { el } from "../dom.js";
import { EntryForm, whenFields } from "./entry_form.js";
import { field } from "./parts.js";
import { TEXT_LIMITS } from "./text_limits.js";

const fields = (...content) => el("div", { class: "panel panel-body fields" }, ...content);
const options = (pairs) => [el("option", { value: "" }, "—"), ...pairs.map(([value, text]) => el("option", { value }, text))];

export class EventForm extends EntryForm {
  title = gettext("Event");

  constructor({ profile, ...options }) {
    super(options);
    this.profile = profile;
  }

  parts() {
    const units = this.pack.generators.map(({ slot, model, serial }) => [slot, `${slot}. ${model}${serial ? `, № ${serial}` : ""}`]);
    this.replacement = el(
      "div",
      { class: "fields" },
      field("slot", gettext("Generator"), el("select", {}, options(units))),
      field("serial", gettext("Serial no. put in"), el("input", { maxlength: TEXT_LIMITS.SERIAL })),
    );
    return fields(
      field("kind", gettext("What happened"), el("select", { required: true }, options(Object.entries(this.profile.events)))),
      this.replacement,
      whenFields(),
      field("note", gettext("Note"), el("textarea", { rows: 2, maxlength: TEXT_LIMITS.NOTE })),
    );
  }

  refresh() {
    const { kind, slot } = this.form.elements;
    this.replacement.hidden = kind.value !== "generator";
    slot.required = !this.replacement.hidden && this.pack.generators.length > 1;
    super.refresh();
  }

  entry({ id, details: { kind, day, time, note, slot, serial } }) {
    const replacement = kind === "generator" && { slot: Number(slot) || null, serial };
    return { kind: "event", body: { id, ...this.place, kind, occurred_on: day, occurred_time: time || null, note, ...replacement } };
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

export class SwitchOffForm extends DefectForm {}
