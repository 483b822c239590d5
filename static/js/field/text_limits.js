/**
 * The server's `norms/text_limits.py`, which the app's shell carries.
 * @type {Record<string, number>}
 */
export const TEXT_LIMITS = JSON.parse(document.getElementById("text-limits")?.textContent ?? "{}");
