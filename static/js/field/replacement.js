// The part of an event's form that tells of a replaced generator.

import { badge, el, notice } from "../dom.js";
import { say } from "../sheet/wording.js";
import { field } from "./parts.js";
import { keyOf, nameOf, warningsFor } from "./spares.js";
import { TEXT_LIMITS } from "./text_limits.js";

/** @typedef {{slot: number, model: string, serial: string | null, code: string | null}} Generator */

const MOST_OFFERED = 6;

/** @param {(string | number)[][]} pairs */
export const options = (pairs) => [["", "—"], ...pairs].map(([value, text]) => el("option", { value }, text));

/** @returns {Record<string, string>} */
const reasons = () => ({ fault: gettext("It is faulty"), planned: gettext("Planned replacement") });

/** @param {Generator} generator */
const captionOf = ({ slot, model, serial }) => `${slot}. ${model}${serial ? `, № ${serial}` : ""}`;

export class Replacement {
  /** @param {Generator[]} generators */
  constructor(generators) {
    this.generators = generators;
    /** @type {import("./spares.js").Stock | null} */
    this.stock = null;
    this.day = "";
    this.slot = el("select", {}, options(generators.map((one) => [one.slot, captionOf(one)])));
    this.reason = el("select", {}, options(Object.entries(reasons())));
    this.serial = el("input", { maxlength: TEXT_LIMITS.SERIAL });
    this.model = el("input", { maxlength: TEXT_LIMITS.MODEL });
    this.takenOut = el("p", { class: "muted" });
    this.offer = el("div", { id: "spares", class: "spares" });
    this.doubts = el("div", { id: "unit-warnings", role: "status" });
    const slotField = field("slot", gettext("Generator"), this.slot);
    slotField.hidden = generators.length === 1;
    this.element = el(
      "div",
      { class: "fields" },
      slotField,
      this.takenOut,
      field("removal_reason", gettext("Why it was taken out"), this.reason),
      this.offer,
      field("serial", gettext("Serial no. put in"), this.serial),
      this.doubts,
      field("model", gettext("Its model, if another"), this.model),
    );
    /** @type {import("./spares.js").Unit | undefined} */
    this.chosen = undefined;
    // The model came with a spare's number, so it goes with it.
    this.serial.addEventListener("input", () => this.chosen?.spare && this.set(this.model, ""));
  }

  /** The one that is taken out. */
  get generator() {
    const { generators } = this;
    return generators.length === 1
      ? generators[0]
      : generators.find(({ slot }) => slot === Number(this.slot.value));
  }

  get typed() {
    return { serial: this.serial.value.trim(), model: this.model.value.trim() };
  }

  /** As if the person had typed it. @param {HTMLInputElement} control @param {string} value */
  set(control, value) {
    control.value = value;
    control.dispatchEvent(new Event("input", { bubbles: true }));
  }

  /** @param {boolean} isShown @param {string} day */
  refresh(isShown, day) {
    const { generator, typed } = this;
    this.day = day;
    this.element.hidden = !isShown;
    this.reason.required = isShown;
    this.slot.required = isShown && this.generators.length > 1;
    this.chosen = generator && this.stock?.find(typed, generator.model);
    const code = generator?.code && say(gettext("code %(code)s"), generator);
    const name = generator && [generator.model, generator.serial].filter(Boolean).join(" № ");
    this.takenOut.textContent = `${gettext("Taken out")}: ${[name, code].filter(Boolean).join(" · ")}`;
    this.takenOut.hidden = !generator;
    const warnings = typed.serial ? this.warnings() : [];
    this.doubts.replaceChildren(...warnings.map((text) => notice("soon", text)));
    this.doubts.hidden = !warnings.length;
    this.showOffer();
  }

  showOffer() {
    const { generator, stock, typed } = this;
    this.offer.hidden = !generator;
    if (!generator) return;
    const fitting = stock?.fitting(generator.model, this.day) ?? [];
    const matching = fitting.filter(({ serial }) => this.chosen || serial.includes(typed.serial));
    const shown = matching.filter((unit, index) => index < MOST_OFFERED || unit === this.chosen);
    const more = matching.length - shown.length;
    const note = [
      !stock && gettext("This device has no list of spares. Type the number from the plate."),
      stock &&
        !fitting.length &&
        gettext("The district lists no spare that fits. Type the number from the plate."),
      more > 0 && say(gettext("%(more)s more: type a part of the number."), { more }),
    ].find(Boolean);
    const parts = [
      shown.length > 0 && el("strong", {}, gettext("Spares that fit")),
      ...shown.map((unit) => this.spareButton(unit)),
      note && el("p", { class: "muted" }, note),
    ];
    this.offer.replaceChildren(...parts.filter(Boolean));
  }

  /** @param {import("./spares.js").Unit} unit */
  spareButton(unit) {
    const button = el(
      "button",
      { type: "button", class: "spare", "aria-pressed": String(unit === this.chosen) },
      el("strong", {}, nameOf(unit)),
      el("small", {}, unit.spare?.facts.join(" · ")),
      warningsFor(unit, this.day).length > 0 && badge("soon", gettext("Needs the workshop")),
    );
    button.addEventListener("click", () => {
      this.set(this.serial, unit.serial);
      this.set(this.model, unit.model === this.generator?.model ? "" : unit.model);
      this.offer.querySelector("[aria-pressed='true']")?.focus();
    });
    return button;
  }

  /** The number stands on this point already. It is asked about before saving. */
  get doubtAboutNumber() {
    const { serial } = this.typed;
    const same = serial && this.generators.find((one) => keyOf(one.serial ?? "") === keyOf(serial));
    if (!same) return "";
    return same === this.generator
      ? gettext(
          "This is the number of the generator that is taken out. The replacement may be entered already.",
        )
      : say(gettext("This is the number of generator %(slot)s of this point."), same);
  }

  /** @returns {string[]} */
  warnings() {
    const { generator, chosen, typed } = this;
    if (!typed.serial)
      return [gettext("No serial number was given, so the register still lists the old generator.")];
    if (this.doubtAboutNumber) return [this.doubtAboutNumber];
    if (!generator || !this.stock) return [];
    if (!chosen) {
      const unit = nameOf({ ...typed, model: typed.model || generator.model });
      return [
        say(gettext("The workshop does not know %(unit)s: it has no bench check. Check the number."), {
          unit,
        }),
      ];
    }
    const had = chosen.spare?.code;
    const template = gettext("It last sent the code %(had)s. This point needs %(code)s.");
    const recode =
      had && generator.code && had !== generator.code ? [say(template, { had, ...generator })] : [];
    return [...warningsFor(chosen, this.day), ...recode];
  }

  /** Its share of an entry. `swap` tells the next replacement on this phone which unit came out. */
  entry() {
    const { generator, typed } = this;
    const facts = [
      [gettext("Taken out"), generator && captionOf(generator)],
      [gettext("Why it was taken out"), reasons()[this.reason.value]],
      [gettext("Serial no. put in"), this.chosen ? nameOf(this.chosen) : typed.serial],
    ];
    return {
      body: { slot: generator?.slot ?? null, ...typed, removal_reason: this.reason.value },
      facts: facts.filter(([, text]) => text),
      warnings: this.warnings(),
      swap: generator && { model: generator.model, serial: generator.serial },
    };
  }
}
