// The form of any entry (a check, an event, a defect): its draft, its photos, and saving into the outbox.

import { el, icon, notice } from "../dom.js";
import { errorText, say, showDate } from "../sheet/wording.js";
import { clockIn } from "./clock.js";
import { AlreadySent, Draft, DraftGone } from "./draft.js";
import { send } from "./outbox.js";
import { button, field, linkButton, panel, urls } from "./parts.js";
import { photoUrl, readPhoto } from "./photos.js";
import { go } from "./router.js";
import { copyOf, onChange } from "./store.js";

const MOST_PHOTOS = 10;
// Work that runs past midnight follows the clock. After a longer break, another day is a question.
const LONG_BREAK_MS = 3 * 60 * 60_000;

export function whenFields({ withTime = true } = {}) {
  const day = field("day", gettext("Date"), el("input", { type: "date", required: true }));
  return el("div", { class: "when" }, day, withTime && field("time", gettext("Time"), el("input", { type: "time" })));
}

/**
 * A subclass gives `parts()` and `entry(content)`. A draft's content is {details, readings, photos,
 * followsClock, clockedAt}: `details` by the name of their control, `readings` by sheet key.
 */
export class EntryForm {
  constructor({ key, pack, start = {}, refusals = {}, signal }) {
    Object.assign(this, { pack, refusals, signal });
    const clock = clockIn(pack.timezone);
    const initial = { readings: {}, photos: [], followsClock: true, ...start, details: { ...clock, ...start.details } };
    this.initial = initial;
    this.draft = new Draft(key, () => copyOf({ ...initial, url: location.pathname, title: this.fullTitle, pointUuid: pack.uuid }));
  }

  get fullTitle() {
    return `${this.pack.full_name} · ${this.title}`;
  }

  /** How a request names the point. */
  get place() {
    return { point: this.pack.id, point_uuid: this.pack.uuid };
  }

  async render() {
    this.trouble = el("div", { id: "trouble", role: "alert" });
    this.progress = el("span", { id: "progress", role: "status" });
    this.saveButton = el("button", { class: "button primary", id: "save" }, gettext("Save"));
    this.gallery = el("ul", { class: "panel-body files" });
    const kept = await this.draft.read();
    const isOfAnother = kept?.pointUuid && kept.pointUuid !== this.pack.uuid;
    const [tone, text] = isOfAnother
      ? ["overdue", say(gettext("This was typed for another point: %(title)s. Save it only if it belongs here."), { title: kept.title })]
      : ["info", gettext("What you typed earlier is back. It is not saved yet.")];
    const restored = kept && notice(tone, text, " ", button(gettext("Start again"), () => this.erase(), "quiet"));
    const bar = el("div", { class: "sheet-bar" }, this.trouble, this.progress, this.saveButton);
    this.dayQuestion = el("div", { id: "day-question", hidden: true });
    this.form = el("form", { class: `sheet stack ${this.layout ?? "narrow"}`, novalidate: true, autocomplete: "off" }, restored, this.dayQuestion, this.parts(), this.photoPanel(), bar);
    this.form.addEventListener("input", ({ target }) => target.type !== "file" && this.onInput(target));
    // An empty field may scroll under the second of two taps. Chromium looks for a word to select, and then drops what is typed.
    this.form.addEventListener("mousedown", (event) => {
      if (event.detail < 2 || !event.target.matches("input[inputmode], input:not([type]), textarea") || event.target.value) return;
      event.preventDefault();
      event.target.focus();
    });
    this.form.addEventListener("keydown", (event) => this.onKey(event));
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.submit();
    });
    onChange("draft", ({ elsewhere }) => elsewhere && this.guarded(async () => this.fill((await this.draft.read()) ?? this.initial)), this.signal);
    this.fill(kept ?? this.initial);
    if (Object.keys(this.refusals).length) this.pointAt(this.refusals);
    return this.form;
  }

  get details() {
    return [...this.form.querySelectorAll(".field :is(input, select, textarea)[name]")];
  }

  fill(content) {
    this.followsClock = content.followsClock;
    this.clockedAt = content.clockedAt ?? content.changedAt;
    for (const control of this.details) control.value = content.details[control.name] ?? "";
    this.showPhotos(content.photos);
    this.refresh();
  }

  /** It was typed on an earlier day, and nobody has said yet which day the work was done on. */
  get isStale() {
    const isOtherDay = this.form.elements.day?.value !== clockIn(this.pack.timezone).day;
    return this.followsClock && isOtherDay && Date.now() - this.clockedAt > LONG_BREAK_MS;
  }

  whichDay() {
    const day = showDate(this.form.elements.day.value);
    const answer = (followsClock) => {
      this.followsClock = followsClock;
      this.clockedAt = Date.now();
      this.noteChange(null, () => {}, true);
      this.prepare?.();
    };
    const then = button(say(gettext("On %(day)s"), { day }), () => answer(false));
    const question = el("strong", {}, say(gettext("You began this on %(day)s. When was the work done?"), { day }));
    return [question, el("div", { class: "actions" }, then, button(gettext("Today"), () => answer(true)))];
  }

  refresh() {
    this.dayQuestion.hidden = !this.isStale;
    if (this.isStale && !this.dayQuestion.firstChild) this.dayQuestion.append(notice("soon", ...this.whichDay()));
    for (const control of this.details) {
      const message = this.refusals[control.name];
      control.parentElement.querySelector(".field-error")?.remove();
      control.setAttribute("aria-invalid", Boolean(message));
      if (message) control.after(el("p", { class: "field-error" }, message));
    }
  }

  onInput(control, store = (content) => (content.details[name] = value), { name, value } = control) {
    if (["day", "time"].includes(name)) this.followsClock = false;
    delete this.refusals[name];
    this.noteChange(control, store, this.setsTheClock(control));
  }

  /** Until the person sets them, the date and time are those of the latest keystroke in the entry itself. */
  noteChange(control, store, setsClock) {
    const { followsClock } = this;
    const clock = followsClock && setsClock && !this.isStale ? clockIn(this.pack.timezone) : {};
    if (clock.day) this.clockedAt = Date.now();
    const { clockedAt } = this;
    for (const shown of this.details.filter((shown) => shown.name in clock)) shown.value = clock[shown.name];
    this.say();
    this.refresh(control);
    const url = location.pathname;
    this.keep((content) => {
      store(content);
      Object.assign(content.details, clock);
      Object.assign(content, { followsClock, clockedAt, url, title: this.fullTitle });
    });
  }

  setsTheClock() {
    return true;
  }

  /** Changes are kept until one write succeeds, so that a full disk loses none of them once it is freed. */
  keep(mutate = () => {}) {
    (this.unkept ??= new Set()).add(mutate);
    return this.guarded(async () => {
      const changes = [...this.unkept];
      const content = await this.draft.change((content) => changes.forEach((change) => change(content)));
      for (const change of changes) this.unkept.delete(change);
      return content;
    });
  }

  async guarded(work) {
    try {
      return await work();
    } catch (error) {
      // Late word from another tab makes this one look for the draft that it has just saved itself.
      if (this.draft.isSubmitted) return null;
      if (error instanceof DraftGone) {
        const next = linkButton(gettext("Outbox"), urls.outbox);
        this.form.replaceChildren(notice("info", el("p", {}, gettext("This entry was saved or erased in another tab.")), next));
      } else if (error instanceof AlreadySent) {
        const entry = linkButton(gettext("Open the entry"), urls.entry(this.initial.id));
        this.form.replaceChildren(notice("overdue", el("p", {}, gettext("This entry has gone to the server meanwhile. Correct or withdraw it on the site.")), entry));
      } else {
        this.say("failed", gettext("The device could not store this. Keep the page open, free some space, and press Save."));
      }
      return null;
    }
  }

  say(tone, ...content) {
    this.trouble.replaceChildren(...(tone ? [notice(tone, ...content)] : []));
  }

  // Enter goes on to the next field; it never saves a half-filled form.
  onKey(event) {
    if (event.key !== "Enter" || !event.target.matches("input:not([type='file']), select")) return;
    event.preventDefault();
    const stops = [...this.form.querySelectorAll("input:not([type='file']), select, #save")].filter((stop) => !stop.closest("details:not([open])"));
    stops.slice(stops.indexOf(event.target)).find((stop) => stop.name !== event.target.name)?.focus();
  }

  photoPanel() {
    const input = el("input", { type: "file", accept: "image/*", multiple: true, class: "visually-hidden" });
    input.addEventListener("change", async () => {
      this.adding = this.addPhotos([...input.files]);
      await this.adding;
      input.value = "";
    });
    return panel(null, this.gallery, el("div", { class: "panel-body" }, el("label", { class: "button photo-button" }, input, icon("plus"), gettext("Add a photo"))));
  }

  async addPhotos(files) {
    this.say();
    for (const file of files) {
      if (this.gallery.children.length >= MOST_PHOTOS) return this.say("failed", interpolate(gettext("An entry holds at most %s photos."), [MOST_PHOTOS]));
      const photo = await readPhoto(file);
      if (!photo) this.say("failed", `${file.name}: ${gettext("This file is not a photo.")}`);
      else await this.changePhotos((photos) => [...photos.filter(({ id }) => id !== photo.id), photo]);
    }
  }

  async changePhotos(change) {
    const content = await this.keep((content) => (content.photos = change(content.photos)));
    if (content) this.showPhotos(content.photos);
  }

  showPhotos(photos) {
    const remove = (photo) => button(gettext("Remove"), () => this.changePhotos((all) => all.filter(({ id }) => id !== photo.id)), "quiet");
    this.gallery.replaceChildren(...photos.map((photo) => el("li", {}, el("img", { src: photoUrl(photo), alt: photo.name }), remove(photo))));
    this.gallery.hidden = !photos.length;
  }

  /** Messages by field for what must be put right before saving. */
  problems() {
    const { day, time } = clockIn(this.pack.timezone);
    const found = this.details.filter((control) => control.required && !control.value.trim()).map((control) => [control.name, errorText({ code: "missing" })]);
    if (this.form.elements.day.value > day) found.push(["day", errorText({ code: "future", args: { today: day } })]);
    if (this.form.elements.day.value === day && this.form.elements.time?.value.slice(0, 5) > time) {
      found.push(["time", say(gettext("This time has not come yet: it is %(now)s now."), { now: time })]);
    }
    if (this.pack.retired_on && this.form.elements.day.value > this.pack.retired_on) {
      found.push(["day", this.dayAgainst(gettext("%(day)s is after the point was retired, on %(limit)s."), this.pack.retired_on)]);
    }
    return Object.fromEntries(found);
  }

  dayAgainst(template, limit) {
    return say(template, { day: showDate(this.form.elements.day.value), limit: showDate(limit) });
  }

  /** A pack that an earlier release stored has no date of commissioning. */
  doubtAboutDay() {
    const first = this.pack.commissioned_on;
    const isEarly = first && this.form.elements.day.value < first && !this.precedesService;
    return isEarly ? this.dayAgainst(gettext("%(day)s is before the point was commissioned, on %(limit)s."), first) : "";
  }

  /** Shows a question in place of saving. `onYes` notes the answer, and `name` is the control to look at again. */
  ask(content, name, onYes) {
    const yes = button(gettext("Yes, that is right"), () => {
      onYes();
      this.submit();
    });
    const check = button(gettext("Look again"), () => {
      this.say();
      this.form.elements[name].focus();
    }, "quiet");
    this.say("soon", ...content, el("div", { class: "actions" }, yes, check));
  }

  pointAt(messages) {
    this.refusals = messages;
    this.refresh();
    const first = this.form.querySelector("[aria-invalid='true']");
    const elsewhere = Object.keys(messages).filter((key) => !this.form.elements[key]).map((key) => messages[key]);
    this.say("failed", [gettext("Not saved yet."), first && gettext("Check the marked fields."), ...new Set(elsewhere)].filter(Boolean).join(" "));
    requestAnimationFrame(() => {
      first?.focus({ preventScroll: true });
      first?.scrollIntoView({ block: "center" });
    });
  }

  /** False holds the saving back for a question. */
  async mayGo() {
    if (this.isStale) {
      this.say("soon", ...this.whichDay());
      return false;
    }
    const doubt = this.doubtAboutDay();
    if (!doubt || doubt === this.confirmedDoubt) return true;
    this.ask([el("strong", {}, gettext("Is the date right?")), el("p", {}, doubt)], "day", () => (this.confirmedDoubt = doubt));
    return false;
  }

  async submit() {
    if (this.saveButton.disabled) return;
    this.saveButton.disabled = true;
    try {
      await this.adding;
      await this.prepare?.();
      this.refresh();
      const problems = this.problems();
      if (Object.keys(problems).length) return this.pointAt(problems);
      if (!(await this.mayGo()) || !(await this.keep())) return;
      const entryOf = (content) => ({ point: this.pack.id, title: this.fullTitle, ...this.entry(content) });
      const id = await this.guarded(() => this.draft.submit(entryOf, (content) => this.rest?.(content)));
      if (!id) return;
      await this.afterSaving?.();
      navigator.storage?.persist?.();
      send();
      go(urls.entry(id), { replace: true });
    } finally {
      this.saveButton.disabled = false;
    }
  }

  async erase() {
    if (!confirm(gettext("Erase what you typed on this sheet?"))) return;
    await this.draft.erase();
    go(location.pathname, { replace: true });
  }
}
