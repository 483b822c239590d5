// What is typed and not yet saved, kept in the browser. Every change gives it a new id, under which it is saved.

/** @typedef {{id: string, checks: import("./judging.js").Check[]}} Draft */

/**
 * @param {string} key
 * @returns {Draft | null}
 */
export function readDraft(key) {
  try {
    const draft = JSON.parse(localStorage.getItem(key) ?? "null");
    return Array.isArray(draft?.checks) ? draft : null;
  } catch {
    return null;
  }
}

/**
 * @param {string} key
 * @param {Draft | null} draft
 * @returns {boolean} False if the browser keeps nothing.
 */
export function keepDraft(key, draft) {
  try {
    if (draft) localStorage.setItem(key, JSON.stringify(draft));
    else localStorage.removeItem(key);
    return true;
  } catch {
    return false;
  }
}
