// The site's navigation around the app, and the notices that concern the whole app.

import { el, notice } from "../dom.js";
import { link, waiting } from "./outbox.js";
import { showOutboxCount } from "./outbox_count.js";
import { urls } from "./parts.js";
import { signOut } from "./person.js";
import { get, hasStorage, onChange } from "./store.js";

const openedAt = location.pathname;
let shownFrame = "";

/** The stored page has nobody's frame. The person's own comes with their profile, drawn by the server. */
async function showOwnFrame() {
  const { frame } = (await get("meta", "profile")) ?? {};
  const isInUse = document.querySelector("#menu.open") || document.activeElement?.closest("#bar, #menu");
  if (!frame || frame === shownFrame || isInUse) return;
  shownFrame = frame;
  for (const part of [...new DOMParser().parseFromString(frame, "text/html").body.children]) {
    document.getElementById(part.id)?.replaceWith(part);
  }
  markPlace();
  await showOutboxCount();
}

function markPlace() {
  const path = ["/", "/field/"].includes(location.pathname) ? urls.home : location.pathname;
  for (const anchor of document.querySelectorAll("#menu a, .tab-bar a")) {
    if (anchor.getAttribute("href") === path) anchor.setAttribute("aria-current", "page");
    else anchor.removeAttribute("aria-current");
  }
}

/** Works with no network. @param {Event} event */
function leave(event) {
  if (/** @type {Element} */ (event.target).id !== "sign-out") return;
  event.preventDefault();
  const question = gettext(
    "Signing in again needs a network. Your unsent entries stay on the device until you do. Sign out?",
  );
  if (!confirm(question)) return;
  signOut();
  location.assign(urls.home);
}

async function showNotices() {
  const isAnyWaiting = (await waiting()).length > 0;
  const expired = isAnyWaiting
    ? gettext("Your sign-in has expired. Your entries are kept, and go on once you sign in.")
    : gettext(
        "Your sign-in has expired. Sign in, so that this device can check that the server has all your entries.",
      );
  const signIn = el("a", { href: urls.signIn() }, gettext("Sign in again"));
  const noStorage = gettext(
    "This browser forbids storage. An entry that is not sent is lost when the page closes.",
  );
  const shown = [
    !(await hasStorage()) && notice("failed", noStorage),
    link.stoppedBy === "sign-in" && notice(isAnyWaiting ? "overdue" : "soon", expired, " ", signIn),
    link.wrongClock && notice("overdue", gettext("This device's date or time is wrong. Set its clock.")),
  ];
  document.getElementById("app-notices")?.replaceChildren(...shown.filter(Boolean));
}

export async function drawFrame() {
  addEventListener("submit", leave);
  let isFirst = true;
  // The router has led to another screen.
  addEventListener("screen", () => {
    markPlace();
    // A menu that was opened while the first screen was drawn stays open.
    if (isFirst) {
      isFirst = false;
      return;
    }
    if (location.pathname !== openedAt) document.getElementById("messages")?.remove();
    /** @type {HTMLElement | null} */ (document.querySelector('.tab-bar [aria-expanded="true"]'))?.click();
  });
  onChange("profile", showOwnFrame);
  onChange("outbox", showOutboxCount);
  for (const kind of ["outbox", "link"]) onChange(kind, showNotices);
  const isOwn = document.querySelector("#bar .bar-person");
  await Promise.all([isOwn || showOwnFrame(), showOutboxCount(), showNotices()]);
}

/** For a page that nobody is signed in to. */
export function dropFrame() {
  for (const part of document.querySelectorAll("#menu, #bar > :not(.brand)")) part.remove();
}
