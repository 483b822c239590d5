// The grid's page: keys, pasting and the draft. The form sends the typed checks as JSON in one hidden field.

import { newId } from "../rest.js";
import { say } from "../sheet/wording.js";
import { CheckRows } from "./check_rows.js";
import { keepDraft, readDraft } from "./draft.js";
import { answerOf, DATE, dayOf, TIME } from "./judging.js";
import { cellsOf, DoesNotFit, pasted } from "./paste.js";

/**
 * @import {Check, Layout} from "./judging.js"
 * @import {Cell} from "./check_rows.js"
 * @typedef {{check: number, key: string, cause: string}} Fault
 */

const byId = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @type {Layout & {draft: string, saved: string[], faults: Fault[], mostChecks: number}} */
const page = JSON.parse(byId("grid-data").textContent ?? "");
const [table, sentId, sentRows, notice] = ["grid", "id_id", "id_rows", "grid-notice"].map(byId);
/** @type {CheckRows[]} */
let rows = [];

/** @param {string} text */
function tell(text) {
  notice.hidden = !text;
  notice.lastElementChild?.replaceChildren(text);
}

/** @param {Check} check */
function append(check) {
  const row = new CheckRows(page, check);
  rows.push(row);
  table.append(row.element);
  row.show();
  row.remover.addEventListener("click", () => {
    if (!row.isBlank && !confirm(`${gettext("Remove this check")}?`)) return;
    row.element.remove();
    rows = rows.filter((other) => other !== row);
    changed();
  });
}

/** Keeps an empty check at the end, and the form level with the table. */
function settle() {
  if (!rows.at(-1)?.isBlank) append({});
  sentRows.value = JSON.stringify(rows.map((row) => row.check));
  const typed = rows.filter((row) => !row.isBlank);
  const counts = { typed: typed.length, failed: typed.filter((row) => row.isOutOfNorm).length };
  byId("grid-count").textContent = say(gettext("Checks typed: %(typed)s, out of norm: %(failed)s"), counts);
}

function changed() {
  settle();
  sentId.value = newId();
  const draft = rows.some((row) => !row.isBlank)
    ? { id: sentId.value, checks: JSON.parse(sentRows.value) }
    : null;
  tell(
    keepDraft(page.draft, draft)
      ? ""
      : gettext("This browser keeps no draft. Save before you leave the page."),
  );
}

/** @param {Check[]} checks */
function draw(checks) {
  for (const row of rows) row.element.remove();
  rows = [];
  checks.forEach(append);
  settle();
  const shown = new Set(page.columns.flatMap(({ keys }) => keys));
  const lost = checks.flatMap((check) =>
    Object.keys(check)
      .filter((key) => !shown.has(key))
      .map((key) => check[key]),
  );
  const cause = gettext("The point has changed, and the table has no cell for: %(values)s.");
  if (lost.length) tell(say(cause, { values: lost.join("; ") }));
}

/** @param {Event} event */
function placeOf(event) {
  const row = rows.find(({ element }) => element.contains(/** @type {Node} */ (event.target)));
  const cell = row?.cells.find(({ input }) => input === event.target);
  return row && cell && { row, cell };
}

/**
 * Writes a date and a mark out as they were understood.
 * @param {Cell} cell
 * @returns {boolean} Whether that changed it.
 */
function spellOut({ key, input }) {
  const before = input.value;
  const day = key === DATE && dayOf(before, page.today);
  const answer = key === "paper_mark" ? answerOf(before) : undefined;
  if (day) input.value = day.split("-").reverse().join(".");
  if (answer !== undefined) input.value = answer ? "соответствует" : "не соответствует";
  return input.value !== before;
}

/**
 * @param {KeyboardEvent} event
 * @param {Cell} cell
 * @returns {Cell | undefined}
 */
function targetOf({ key, shiftKey }, cell) {
  const isBack = key === "ArrowUp" || (shiftKey && key !== "ArrowDown");
  const all = rows.flatMap((row) => row.cells);
  if (isBack) all.reverse();
  const ahead = all.slice(all.indexOf(cell) + 1).filter(({ input }) => !input.readOnly);
  if (key.startsWith("Arrow")) return ahead.find(({ column }) => column === cell.column);
  // The paper has no time, so Enter passes over it.
  return ahead.find((next) => key === "Tab" || next.key !== TIME);
}

table.addEventListener("keydown", (event) => {
  const place = placeOf(event);
  if (!place || event.isComposing || !["Tab", "Enter", "ArrowUp", "ArrowDown"].includes(event.key)) return;
  // From the empty check at the end, Tab leaves the table.
  const isLeaving = event.key === "Tab" && !event.shiftKey && place.row === rows.at(-1);
  const target = isLeaving ? undefined : targetOf(event, place.cell);
  if (event.key === "Tab" && !target && !isLeaving) return;
  event.preventDefault();
  if (isLeaving) /** @type {HTMLElement} */ (document.querySelector("#grid-form .primary")).focus();
  target?.input.focus();
  target?.input.select();
});

table.addEventListener("input", (event) => {
  const place = placeOf(event);
  if (!place) return;
  const { row, cell } = place;
  row.faults = cell.key === DATE ? [] : row.faults.filter(({ key }) => key && key !== cell.key);
  row.show(cell);
  changed();
});

table.addEventListener("focusin", (event) => {
  const place = placeOf(event);
  const norm = place?.row.sheet?.fields.find(({ key }) => key === place.cell.key)?.norm;
  byId("grid-norm").textContent = norm ? `${place.cell.name}: ${norm}` : "";
});

table.addEventListener("focusout", (event) => {
  const place = placeOf(event);
  if (place && spellOut(place.cell)) changed();
  place?.row.show();
});

table.addEventListener("paste", (event) => {
  const place = placeOf(event);
  const block = cellsOf(event.clipboardData?.getData("text/plain") ?? "");
  if (!place || (block.length === 1 && block[0].length === 1)) return;
  event.preventDefault();
  const from = { check: rows.indexOf(place.row), line: place.cell.line, column: place.cell.column };
  try {
    const checks = pasted(
      page,
      rows.map((row) => row.check),
      from,
      block,
    );
    if (checks.filter((check) => Object.values(check).some(Boolean)).length > page.mostChecks) {
      throw new DoesNotFit(
        say(gettext("Save at most %(most)s checks at a time."), { most: page.mostChecks }),
      );
    }
    draw(checks);
    for (const cell of rows.flatMap((row) => row.cells)) spellOut(cell);
    changed();
    rows[from.check].cells.find(({ key }) => key === place.cell.key)?.input.focus();
  } catch (error) {
    if (!(error instanceof DoesNotFit)) throw error;
    tell(`${gettext("Nothing was pasted.")} ${error.message}`);
  }
});

byId("grid-clear").addEventListener("click", () => {
  if (!confirm(gettext("Clear all that is typed and not saved?"))) return;
  draw([]);
  document.querySelector("[data-error-summary]")?.remove();
  changed();
});

// Another tab shows the same draft.
addEventListener("storage", ({ key }) => {
  if (key !== page.draft) return;
  const draft = readDraft(page.draft);
  draw(draft?.checks ?? []);
  sentId.value = draft?.id ?? newId();
});

/** @returns {Check[]} What a refused form brought back. */
function refusedChecks() {
  try {
    return JSON.parse(sentRows.value).map((/** @type {Check} */ check) => ({ ...check }));
  } catch {
    return [];
  }
}

function start() {
  if (page.saved.includes(readDraft(page.draft)?.id ?? "")) keepDraft(page.draft, null);
  const draft = readDraft(page.draft);
  const isAsSent = !draft || draft.id === sentId.value;
  draw(draft?.checks ?? refusedChecks());
  sentId.value = draft?.id ?? sentId.value;
  for (const { check, key, cause } of isAsSent ? page.faults : []) {
    rows[check]?.faults.push({ key, kind: "error", text: cause });
    rows[check]?.show();
  }
  // So that a reload fetches the page, and does not send the form again.
  history.replaceState(history.state, "");
  const wrong =
    table.querySelector('[aria-invalid="true"]') ?? rows.find((row) => row.faults.length)?.element;
  const scroller = /** @type {HTMLElement} */ (table.parentElement);
  scroller.scrollTop = scroller.scrollHeight;
  wrong?.scrollIntoView({ block: "nearest" });
  if (!document.querySelector("[data-error-summary]"))
    rows.at(-1)?.cells[0].input.focus({ preventScroll: true });
}

start();
