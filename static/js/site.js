// What every page does: folding parts, and leading the eye to a refused form's errors.

import { submit } from "./dom.js";

// Found at each use: the field app replaces its frame.
function unfold(button, open) {
  document.getElementById(button.getAttribute("aria-controls")).classList.toggle("open", open);
  button.setAttribute("aria-expanded", open);
}
addEventListener("click", ({ target }) => {
  const button = target.closest?.("button[data-unfolds]");
  if (button) unfold(button, button.getAttribute("aria-expanded") !== "true");
});
addEventListener("keydown", ({ key }) => {
  if (key === "Escape") for (const button of document.querySelectorAll("button[data-unfolds]")) unfold(button, false);
});

for (const tab of document.querySelectorAll(".tabs [aria-current]")) {
  tab.parentElement.scrollLeft = tab.offsetLeft - tab.offsetWidth;
}

document.querySelector("[data-error-summary]")?.focus();

// An unfolded list of actions closes as a menu does.
for (const more of document.querySelectorAll("details.more")) {
  addEventListener("click", (event) => more.contains(event.target) || (more.open = false));
  more.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    more.open = false;
    more.querySelector("summary").focus();
  });
}

// A form that has been open for a while holds typing, and its sign-in may have expired meanwhile.
// It is sent only once the server has said that the same person is still signed in.
const TRUSTED_MS = 20_000;
const unsent = document.getElementById("unsent-form");
let confirmedAt = Date.now();

async function sendIfSignedIn(form, submitter) {
  const session = await fetch(unsent.dataset.session).then((answer) => answer.json()).catch(() => null);
  if (String(session?.person) !== unsent.dataset.person) {
    const cause = session ? "signed-out" : "unreachable";
    for (const part of unsent.querySelectorAll("[data-cause]")) part.hidden = part.dataset.cause !== cause;
    unsent.showModal();
    return;
  }
  for (const token of document.getElementsByName("csrfmiddlewaretoken")) token.value = session.csrf;
  confirmedAt = Date.now();
  submit(form, submitter);
}

function holdStaleForm(event) {
  const form = event.target;
  if (!unsent || !form.matches('main form[method="post"]') || Date.now() - confirmedAt < TRUSTED_MS) return;
  event.preventDefault();
  event.stopPropagation();
  sendIfSignedIn(form, event.submitter);
}
addEventListener("submit", holdStaleForm, { capture: true });

// A double tap must not send a form twice. The guard lapses, so that a lost request can be sent again.
const DOUBLE_TAP_MS = 2000;
for (const form of document.querySelectorAll("form[data-send-once]")) {
  let sentAt = -Infinity;
  form.addEventListener("submit", (event) => {
    if (event.timeStamp - sentAt < DOUBLE_TAP_MS) event.preventDefault();
    else sentAt = event.timeStamp;
  });
}

// Back fetches the page anew, with another id and version, and the browser fills in the old values.
// The history entry keeps the id and the version that those values belong to.
if (document.querySelector('input[name="form_id"]')) {
  const isBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
  const state = { ...history.state };
  // A reload shows the stored values, so their version is the new one.
  if (!isBack) delete state.form_version;
  for (const input of document.querySelectorAll('input[name="form_id"], input[name="form_version"]')) {
    input.value = state[input.name] ??= input.value;
  }
  history.replaceState(state, "");
}

// Gives one answer to every question of the form that has none yet.
for (const button of document.querySelectorAll("button[data-answers]")) {
  button.addEventListener("click", () => {
    for (const radio of button.form.querySelectorAll(`[type="radio"][value="${button.dataset.answers}"]`)) {
      if (!button.form.elements[radio.name].value) radio.checked = true;
    }
  });
}
