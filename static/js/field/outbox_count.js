// The number of unsent entries in the navigation, on the site's pages and in the app.

import { waiting } from "./outbox.js";

/** Gives the number. */
export async function showOutboxCount() {
  const entries = await waiting();
  const count = document.getElementById("outbox-count");
  count?.replaceChildren(entries.length > 0 ? String(entries.length) : "");
  count?.classList.toggle(
    "failed",
    entries.some((/** @type {any} */ entry) => entry.refusal),
  );
  return entries.length;
}
