// Draws a sheet from its data, and shows a judgement on it. It knows no card.

import { badge, el } from "../dom.js";
import { bandLimits, proposedOption } from "./judge.js";
import { exact, fromExact } from "./typed.js";
import { errorText, findingText, say, showDate, showNumber } from "./wording.js";

function answers(field, id) {
  const answer = (value, tone, text) =>
    el("label", { class: `answer ${tone}` }, el("input", { type: "radio", name: field.key, value }), el("span", { class: "button" }, text));
  const labelled = { role: "radiogroup", "aria-labelledby": `${id}-label` };
  return { labelled, parts: [answer("yes", "ok", field.answers?.yes ?? gettext("Yes")), answer("no", "failed", field.answers?.no ?? gettext("No"))] };
}

function signButton(input) {
  // A phone's decimal keypad may have no minus.
  const button = el("button", { type: "button", class: "button", "aria-label": gettext("Change the sign") }, "±");
  button.addEventListener("click", () => {
    input.value = /^\s*[-−]/.test(input.value) ? input.value.replace(/^\s*[-−]/, "") : `−${input.value.replace(/^\s*\+?/, "")}`;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    input.focus();
  });
  return button;
}

function control(field, id) {
  if (field.type === "boolean") return answers(field, id);
  const common = { id, name: field.key, "aria-describedby": `${id}-facts ${id}-verdict` };
  if (field.type === "choice") {
    const options = field.options.map(({ value }) => el("option", { value }, showNumber(value)));
    return { parts: [el("select", common, el("option", { value: "" }, "—"), options), field.unit] };
  }
  if (field.type === "date") return { parts: [el("input", { ...common, type: "date" })] };
  const input = el("input", { ...common, inputmode: field.type === "code" ? "numeric" : "decimal", enterkeyhint: "next", maxlength: 40 });
  return { parts: [field.possible?.min.startsWith("-") && signButton(input), input, field.unit] };
}

class Reading {
  constructor(field, id, last) {
    this.field = field;
    this.norm = el("b");
    this.state = el("span", { class: "reading-state" });
    this.verdict = el("p", { class: "reading-verdict", id: `${id}-verdict`, "aria-live": "polite" });
    const { parts, labelled } = control(field, id);
    const where = [field.terminals && say(gettext("Terminals %(terminals)s"), field), field.hint].filter(Boolean).join(" · ");
    const before = ["number", "choice"].includes(field.type) && last?.readings[field.key];
    const lastTime = before && say(gettext("Last time: %(value)s (%(day)s)"), { value: showNumber(before, field.unit), day: showDate(last.days?.[field.key] ?? last.performed_on) });
    this.element = el(
      "div",
      { class: "reading", "data-key": field.key },
      el(labelled ? "span" : "label", { class: "reading-label", id: `${id}-label`, for: !labelled && id }, field.question ?? field.label),
      el("p", { class: "reading-facts", id: `${id}-facts` }, [field.norm && this.norm, where, lastTime].filter(Boolean).map((fact) => el("span", {}, fact))),
      el("div", { class: "reading-control", ...labelled }, parts, this.state),
      this.verdict,
    );
    this.inputs = [...this.element.querySelectorAll("input, select")];
  }

  get value() {
    if (this.field.type !== "boolean") return this.inputs[0].value;
    return this.inputs.some((input) => input.checked) ? this.inputs[0].checked : null;
  }

  set value(value) {
    if (this.field.type !== "boolean") this.inputs[0].value = value ?? "";
    else [this.inputs[0].checked, this.inputs[1].checked] = [value === true, value === false];
    if (value !== null && value !== undefined && value !== "") this.unfold();
  }

  unfold() {
    this.element.closest("details")?.setAttribute("open", "");
  }

  normText(values) {
    const { rules, norm, unit } = this.field;
    const limits = rules[0]?.kind === "band" && bandLimits(rules[0], values);
    const text = limits ? say(gettext("from %(least)s to %(most)s"), { least: showNumber(limits.min), most: showNumber(limits.max) }) : norm;
    // A documented value comes with its own heading.
    if (rules[0]?.kind === "equals") return text;
    return `${gettext("Norm")}: ${text}${unit ? `\u00a0${unit}` : ""}`;
  }

  /** What helps beside a sound value: the loop current, or the terminals to join. */
  aside(values) {
    const { key, shunt_ohms: ohms, options, unit } = this.field;
    if (ohms && key in values) {
      return say(gettext("Loop current: %(current)s A"), { current: showNumber(fromExact(exact(values[key]) / BigInt(ohms))) });
    }
    if (!options) return "";
    const proposed = proposedOption(this.field, values);
    const chosen = options.find(({ value }) => value === values[key]);
    const worded = (option) => `${showNumber(option.value, unit)}: ${option.meaning}.`;
    return [chosen && worded(chosen), proposed && proposed !== chosen && `${gettext("Proposed")}: ${worded(proposed)}`].filter(Boolean).join(" ");
  }

  show(values, findings, error) {
    const judged = this.field.key in values && this.field.rules.length > 0;
    const tone = error ? "overdue" : findings.length ? "failed" : judged ? "ok" : "";
    const word = { overdue: gettext("Check this"), failed: gettext("Out of norm"), ok: gettext("In norm") }[tone];
    this.element.className = `reading ${tone}`;
    this.norm.textContent = this.normText(values);
    this.state.replaceChildren(...(tone ? [badge(tone, word)] : []));
    const text = error ?? [...findings.map((finding) => findingText(finding, this.field)), this.aside(values)].join(" ").trim();
    if (this.verdict.textContent !== text) this.verdict.textContent = text;
    for (const input of this.inputs) input.setAttribute("aria-invalid", Boolean(error));
    if (error) this.unfold();
  }
}

export class SheetView {
  constructor(container, sheet) {
    this.sheet = sheet;
    this.rows = sheet.fields.map((field, index) => new Reading(field, `reading-${index}`, sheet.last));
    const panels = [];
    for (const [index, step] of sheet.steps.entries()) {
      if (!step.joins) panels.push(el("section", { class: "panel" }));
      panels[panels.length - 1].append(...this.stepParts(step, index).filter(Boolean));
    }
    container.replaceChildren(...panels);
  }

  stepParts(step, index) {
    const rows = this.rows.filter(({ field }) => field.step === index);
    const isExtra = ({ field }) => !field.required && field.type === "number";
    const extra = rows.filter(isExtra).map((row) => row.element);
    return [
      el("div", { class: "panel-head" }, el(step.joins ? "h3" : "h2", {}, step.title), step.hint && el("p", {}, step.hint)),
      el("div", { class: "step-readings" }, rows.filter((row) => !isExtra(row)).map((row) => row.element)),
      extra.length > 0 && el("details", {}, el("summary", {}, gettext("More measurements, if taken")), el("div", { class: "step-readings" }, extra)),
    ];
  }

  /** The field to type in after this key's, if that is what comes next and it is still empty. */
  inputAfter(key) {
    const shown = [...this.rows].sort((a, b) => a.field.step - b.field.step).filter(({ element }) => !element.closest("details"));
    const next = shown[shown.findIndex(({ field }) => field.key === key) + 1];
    return next?.inputs[0].inputMode && !next.value ? next.inputs[0] : null;
  }

  /** As typed, by key. What is left empty is left out. */
  get readings() {
    return Object.fromEntries(this.rows.map((row) => [row.field.key, row.value]).filter(([, value]) => value !== null && value !== ""));
  }

  set readings(readings) {
    for (const row of this.rows) row.value = readings[row.field.key];
  }

  /** `refusals` are further messages by key. The field named `typing` is not blamed for a half-typed value. */
  show({ values, findings, errors }, { refusals = {}, typing = null } = {}) {
    for (const row of this.rows) {
      const { key } = row.field;
      const own = findings.filter((finding) => finding.key === key);
      const error = key in errors ? errorText(errors[key]) : refusals[key];
      if (key === typing && (error || own.length)) row.show(Object.fromEntries(Object.entries(values).filter(([other]) => other !== key)), []);
      else row.show(values, own, error);
    }
  }
}
