// Several cards' sheets as one, in the order of the work. What two cards share is asked once.

/**
 * @typedef {{title: string, hint?: string, stage?: string, joins?: boolean}} Step
 * @typedef {{key: string, step: number, required: boolean, type: string, label: string, unit?: string}} Field
 * @typedef {{performed_on: string, readings: Record<string, any>, days?: Record<string, string>}} Last
 * @typedef {{card: number, spec: string, title: string, steps: Step[], fields: Field[], last: Last | null,
 *   since?: string, until?: string}} Sheet
 */

/** The latest value of each key, whichever card took it. @param {Sheet[]} sheets */
function lastOf(sheets) {
  const lasts = sheets.flatMap(({ last }) => last ?? []);
  lasts.sort((a, b) => a.performed_on.localeCompare(b.performed_on));
  const days = lasts.flatMap((last) => Object.keys(last.readings).map((key) => [key, last.performed_on]));
  return {
    readings: Object.assign({}, ...lasts.map((last) => last.readings)),
    days: Object.fromEntries(days),
  };
}

/** A step that `joins` is done with the same route set as the one before. @param {Sheet[]} sheets */
export function mergeSheets(sheets) {
  if (sheets.length === 1) return sheets[0];
  const parts = sheets.flatMap((sheet) =>
    sheet.steps.map((step, index) => ({ step, own: sheet.fields.filter((field) => field.step === index) })),
  );
  // A sheet that an earlier release stored has no stages, and keeps its own order.
  parts.sort((a, b) => (a.step.stage ?? "").localeCompare(b.step.stage ?? ""));
  /** @type {Step[]} */
  const steps = [];
  /** @type {Map<string, Field>} */
  const fields = new Map();
  for (const { step, own } of parts) {
    for (const field of own) {
      const asked = fields.get(field.key);
      if (asked) {
        asked.required ||= field.required;
        continue;
      }
      let index = steps.findIndex(({ title, stage }) => title === step.title && stage === step.stage);
      if (index < 0) {
        const before = steps[steps.length - 1];
        const joins = Boolean(step.stage) && before?.stage === step.stage;
        const hint = joins && before.hint === step.hint ? "" : step.hint;
        index = steps.push({ ...step, joins, hint }) - 1;
      }
      fields.set(field.key, { ...field, step: index });
    }
  }
  return { steps, fields: [...fields.values()], last: lastOf(sheets) };
}
