// The outbox: what waits to be sent, the drafts, and what was sent lately.

import { badge, el, notice } from "../../dom.js";
import { say, showDate } from "../../sheet/wording.js";
import { unheardSinceRestore } from "../contact.js";
import { deliveryOf, refusalText } from "../delivery.js";
import { eraseDraft } from "../draft.js";
import { live } from "../live.js";
import { heldIds, link, receipts, send, waiting } from "../outbox.js";
import { button, empty, pageHead, panel, rowLink, rows, urls } from "../parts.js";
import { transact } from "../store.js";

/** @param {any} entry */
function entryRow(entry, isHeld = false) {
  const [, tone, word] = deliveryOf(entry, isHeld);
  const day = entry.typed?.details.day && showDate(entry.typed.details.day);
  const about = [day, entry.wasLost && gettext("again, after the server's restore")]
    .filter(Boolean)
    .join(" · ");
  return rowLink(
    urls.entry(entry.id),
    entry.title,
    entry.refusal ? refusalText(entry) : about,
    badge(tone, word),
  );
}

/** Each can be deleted from here, also one whose point or card is gone. */
export async function draftsPanel() {
  /** @type {[string, any][]} */
  const drafts = await transact((/** @type {any} */ items) => items.entries("draft"), "readonly");
  drafts.sort(([, a], [, b]) => b.changedAt - a.changedAt);
  const row = (/** @type {[string, any]} */ [key, { url, title, details }]) => {
    const question = say(gettext("Delete the draft “%(title)s”?"), { title });
    const remove = button(gettext("Delete"), () => confirm(question) && eraseDraft(key).then(send), "quiet");
    return el("div", { class: "draft" }, rowLink(url, title, details.day && showDate(details.day)), remove);
  };
  return drafts.length > 0 && panel(gettext("Drafts, not saved yet"), rows(drafts.map(row)));
}

/** On a shared phone, a colleague's lost entries go again only under the colleague's own name. */
export async function colleaguesNotice() {
  const logins = (await unheardSinceRestore()).join(", ");
  const template = gettext(
    "The server was restored from a backup. Ask %(logins)s to sign in on this device: entries sent from here may be missing on the server.",
  );
  return logins && notice("soon", say(template, { logins }));
}

async function contents() {
  const [entries, sent, held] = await Promise.all([waiting(), receipts(), heldIds()]);
  const ofOthers = await transact((/** @type {any} */ items) => items.countOthers("outbox"), "readonly");
  // A restore ends every sign-in, and only the server can tell what it still has.
  const nothing =
    link.stoppedBy === "sign-in"
      ? gettext("Nothing waits to be sent.")
      : gettext("Everything you saved has reached the server.");
  const away = gettext(
    "The server is out of reach. Entries go by themselves when it is back and the app is open.",
  );
  const theirs = gettext(
    "Another person's entries wait on this device. They go when that person signs in here.",
  );
  const waitingRows = entries.map((/** @type {any} */ entry) => entryRow(entry, held.includes(entry.id)));
  return [
    entries.length > 0 && link.stoppedBy === "network" && notice("soon", away),
    entries.length > 0 ? panel(gettext("Waiting to be sent"), rows(waitingRows)) : empty("ok", nothing),
    await colleaguesNotice(),
    ofOthers > 0 && notice("info", theirs),
    await draftsPanel(),
    sent.length > 0 && panel(gettext("Sent lately"), rows(sent.map((entry) => entryRow(entry)))),
  ];
}

/** @param {{signal: AbortSignal}} context */
export async function outboxScreen({ signal }) {
  return [
    pageHead(gettext("Outbox"), { actions: [button(gettext("Send now"), send)] }),
    await live(["outbox", "link", "draft"], signal, contents, "stack narrow"),
  ];
}
