// Draws one typed check: a line for each generator or group, and under them what is wrong with it.

import { el, icon } from "../dom.js";
import { say } from "../sheet/wording.js";
import { DATE, dayOf, FRAME, remarksOn, SIGNATURE, sheetOn } from "./judging.js";

/**
 * @import {Check, Layout, Remark} from "./judging.js"
 * @typedef {{key: string, name: string, line: number, column: number, input: HTMLInputElement}} Cell
 */

let drawn = 0;

export class CheckRows {
  /**
   * @param {Layout} layout
   * @param {Check} check
   */
  constructor(layout, check) {
    this.layout = layout;
    /** @type {Remark[]} The server's. Each goes when its cell is changed. */
    this.faults = [];
    this.isOutOfNorm = false;
    /** @type {Cell[]} In the order of typing. */
    this.cells = [];
    drawn += 1;
    this.remarks = el("td", { colspan: layout.columns.length + 1, id: `remarks-${drawn}` });
    const label = gettext("Remove this check");
    this.remover = el(
      "button",
      { type: "button", class: "button quiet", tabindex: -1, title: label, "aria-label": label },
      icon("close"),
    );
    const rows = layout.lines.map((_number, line) => el("tr", {}, this.#cellsOf(line, check)));
    rows[0].append(el("td", { rowspan: rows.length }, this.remover));
    this.element = el("tbody", { class: "typed" }, rows, el("tr", { class: "remarks" }, this.remarks));
    // The signature stands in the first line, but is typed after the last.
    const isLast = (/** @type {Cell} */ { key }) => Number(key !== DATE && FRAME.includes(key));
    this.cells.sort((one, other) => isLast(one) - isLast(other));
  }

  /**
   * @param {number} line
   * @param {Check} check
   */
  #cellsOf(line, check) {
    const { columns, lines, byGroup } = this.layout;
    const whose = say(byGroup ? gettext("group %(number)s") : gettext("generator %(number)s"), {
      number: lines[line],
    });
    const isNumbered = lines.length === 1 || columns.some(({ keys }) => keys[0] === null);
    return columns.map(({ name: head, perLine, keys }, column) => {
      const key = keys[line];
      if (line && !perLine) return null;
      if (key === null) return el("td", {}, String(lines[line]));
      const name = perLine && lines.length > 1 ? `${head}, ${whose}` : head;
      const isText = FRAME.includes(key) || key === "paper_mark" || key.endsWith("_present");
      const input = el("input", {
        "data-cell": key,
        "aria-label": name,
        "aria-describedby": this.remarks.id,
        inputmode: !isText && "decimal",
        enterkeyhint: "next",
        size: key === SIGNATURE ? 12 : 4,
      });
      input.value = check[key] ?? "";
      this.cells.push({ key, name, line, column, input });
      const isNamed = !isNumbered && column === columns.findIndex((one) => one.perLine);
      return el(
        "td",
        { rowspan: perLine ? 1 : lines.length },
        isNamed && el("span", { class: "line-name" }, `№ ${lines[line]}`),
        input,
      );
    });
  }

  /** @returns {Check} */
  get check() {
    return Object.fromEntries(
      this.cells.filter(({ input }) => input.value.trim()).map(({ key, input }) => [key, input.value]),
    );
  }

  get isBlank() {
    return Object.keys(this.check).length === 0;
  }

  /** That of its date; until it has one, the latest. */
  get sheet() {
    const day = dayOf(this.check[DATE] ?? "", this.layout.today);
    return (
      (day && sheetOn(this.layout, day)) || this.layout.stages.filter(({ sheet }) => sheet).at(-1)?.sheet
    );
  }

  /** @param {Cell} [typing] A date that is still being typed is not wrong yet. */
  show(typing) {
    const own = remarksOn(this.layout, this.check).filter(
      ({ key, kind }) => !(key === DATE && typing?.key === DATE && kind === "error"),
    );
    const remarks = [
      ...this.faults,
      ...own.filter(({ key }) => !this.faults.some((fault) => fault.key === key)),
    ];
    const onSheet = new Set([...FRAME, ...(this.sheet?.fields.map(({ key }) => key) ?? [])]);
    for (const { key, input } of this.cells) {
      const kinds = remarks.filter((remark) => remark.key === key).map(({ kind }) => kind);
      // A cell that holds something stays open, or it could not be emptied.
      input.readOnly = !onSheet.has(key) && !input.value && key !== typing?.key;
      input.placeholder = onSheet.has(key) ? "" : "—";
      input.setAttribute("aria-invalid", String(kinds.includes("error")));
      input.parentElement?.classList.toggle("failed", kinds.includes("error") || kinds.includes("finding"));
      input.parentElement?.classList.toggle("unreadable", kinds.includes("error"));
    }
    this.isOutOfNorm = remarks.some(({ kind }) => kind === "finding");
    // A cause that several cells share is said once.
    const causes = [...new Set(remarks.map(({ text }) => text))];
    const lines = causes.map((cause) => this.#line(remarks.filter(({ text }) => text === cause)));
    this.remarks.replaceChildren(...lines);
    this.remarks.parentElement.hidden = remarks.length === 0;
  }

  /** @param {Remark[]} alike */
  #line(alike) {
    const { kind, text } = alike[0];
    const names = this.cells
      .filter((cell) => alike.some(({ key }) => key === cell.key))
      .map((cell) => cell.name);
    const more = say(gettext("%(name)s and %(count)s more"), { name: names[0], count: names.length - 1 });
    const name = names.length > 2 ? more : names.join("; ");
    const tone = kind === "note" ? "soon" : "failed";
    return el("p", { class: tone }, icon(kind === "note" ? "info" : tone), " ", name && `${name} — `, text);
  }
}
