// A block of cells from a spreadsheet, laid over the grid from one cell on. All of it fits, or none is taken.

import { say } from "../sheet/wording.js";
import { DATE, isEmpty, SIGNATURE } from "./judging.js";

/** @import {Check, Layout} from "./judging.js" */

export class DoesNotFit extends Error {}

/**
 * A spreadsheet puts quotes around a cell that holds a line break.
 * @param {string} text
 */
export function cellsOf(text) {
  const flat = text.replace(
    /(^|[\t\n])"((?:[^"]|"")*)"(?=[\t\r\n]|$)/g,
    (_all, before, inner) => before + inner.replaceAll('""', '"').replace(/\s+/g, " "),
  );
  return flat
    .replace(/[\r\n]+$/, "")
    .split(/\r\n|\r|\n/)
    .map((line) => line.split("\t").map((cell) => cell.trim()));
}

/**
 * @param {Layout} layout
 * @param {Check[]} checks
 * @param {{check: number, line: number, column: number}} from
 * @param {string[][]} block
 * @returns {Check[]} A changed copy.
 */
export function pasted(layout, checks, from, block) {
  const { columns, lines } = layout;
  const result = checks.map((check) => ({ ...check }));
  const hasDates = columns[from.column].keys[0] === DATE;
  const hasLines = columns.slice(from.column, from.column + block[0].length).some(({ perLine }) => perLine);
  const numberAt = columns.findIndex(({ keys }) => keys[0] === null) - from.column;
  let { check, line } = from;
  /** @type {Check} What the block has given this check so far. */
  let given = {};
  let isFirst = true;

  for (const [index, cells] of block.entries()) {
    // In a single column an empty cell is a row's own. Between whole rows it is only a gap.
    if (hasDates && cells.length > 1 && cells.every(isEmpty)) continue;
    const unfit = (/** @type {string} */ cause) => new DoesNotFit(say(cause, { row: index + 1 }));
    const named = numberAt >= 0 && !isEmpty(cells[numberAt]) ? lines.indexOf(Number(cells[numberAt])) : null;
    if (named === -1)
      throw unfit(gettext("Row %(row)s of the block names a group or a generator that the point lacks."));
    if (!isFirst) {
      const isFull =
        !hasLines || (named ?? line + 1) <= line || (named === null && line + 1 === lines.length);
      const isDated = hasDates && !isEmpty(cells[0]);
      if (hasDates && !hasLines && !isDated && lines.length > 1 && cells.every(isEmpty)) continue;
      if (isFull || (isDated && cells[0] !== given[DATE])) [check, line, given] = [check + 1, 0, {}];
      else line += 1;
    }
    [line, isFirst] = [named ?? line, false];
    result[check] ??= {};
    for (const [offset, text] of cells.entries()) {
      const key = columns[from.column + offset]?.keys[line];
      if (key === undefined && !isEmpty(text))
        throw unfit(gettext("Row %(row)s of the block has more cells than the table."));
      if (!key || (isEmpty(text) && key in given)) continue;
      const earlier = isEmpty(given[key]) || given[key] === text ? null : given[key];
      if (earlier && key !== SIGNATURE)
        throw unfit(gettext("Row %(row)s of the block has a second value for a cell that a check has once."));
      given[key] = earlier ? `${earlier}; ${text}` : isEmpty(text) ? "" : text;
      result[check][key] = given[key];
    }
  }
  return result;
}
