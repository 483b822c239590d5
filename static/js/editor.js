// The point editor. The server draws every row and the matrix; this puts them in without leaving the page.

import { submit } from "./dom.js";

const form = document.querySelector("form.editor");
const unreachable = form.querySelector("[data-unreachable]");
const typed = () => new URLSearchParams(new FormData(form));
let queue = Promise.resolve();
let waiting = 0;
const touched = new Set();

function showFamily() {
  const system = form.elements.system.value;
  form.dataset.system = system;
  form.dataset.family = system === "cm" ? "coded" : form.elements.family.value;
}

async function drawn(sectionId, command) {
  const body = typed();
  const sent = `${body} ${touched.size}`;
  body.set("redraw", command);
  if (command === "day") for (const name of touched) body.append("typed", name);
  const answer = await fetch(location.href, { method: "POST", body });
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  // What was typed while the answer was on its way is not in it, so ask again.
  return `${typed()} ${touched.size}` === sent ? page.getElementById(sectionId) : drawn(sectionId, command);
}

function redraw(sectionId, command, put) {
  waiting += 1;
  queue = queue.then(async () => {
    form.setAttribute("aria-busy", "true");
    const fresh = await drawn(sectionId, command).catch(() => null);
    unreachable.hidden = fresh !== null;
    if (fresh) put(fresh, document.getElementById(sectionId));
    form.removeAttribute("aria-busy");
    waiting -= 1;
  });
}

form.addEventListener("click", (event) => {
  const button = event.target.closest("button[name=redraw]");
  if (!button) return;
  event.preventDefault();
  // Rows are named by their place, so a second tap would remove the next row too.
  if (event.detail > 1 || button.dataset.waiting) return;
  button.dataset.waiting = "yes";
  redraw(button.closest("section").id, button.value, (fresh, old) => {
    old.replaceWith(fresh);
    (fresh.querySelector("[autofocus]") ?? fresh.querySelector(".add")).focus();
  });
  queue.then(() => delete button.dataset.waiting);
});

// A revision is made from the data of its own day. What the person has typed stays, even if it was shown.
form.addEventListener("input", ({ target }) => touched.add(target.name));

function showDataOfTheDay() {
  // The person has asked for the data of another day.
  if (new URLSearchParams(location.search).has("from")) return;
  redraw("nominal", "day", (fresh, old) => {
    const page = fresh.ownerDocument;
    const [shown, shownOn] = ["shown", "shown_on"].map((name) => page.getElementsByName(name)[0].value);
    form.elements.shown_on.value = shownOn;
    if (shown === form.elements.shown.value) return;
    form.elements.shown.value = shown;
    const focused = old.contains(document.activeElement) && document.activeElement.id;
    document.getElementById("starts")?.replaceWith(page.getElementById("starts") ?? "");
    old.replaceWith(fresh);
    showFamily();
    if (focused) document.getElementById(focused)?.focus();
  });
}

// Saving waits for the rows that are on their way.
form.addEventListener("submit", (event) => {
  if (!waiting) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  queue.then(() => unreachable.hidden && submit(form));
}, { capture: true });

form.addEventListener("change", ({ target }) => {
  showFamily();
  if (target.name === "effective_on" && target.value) showDataOfTheDay();
  if (target.name.startsWith("lengths.") && form.querySelector("#groups .entry")) {
    redraw("groups", "stretches", (fresh, old) => {
      if (fresh.dataset.stretches !== old.dataset.stretches) old.replaceWith(fresh);
    });
  }
});

// Signing in again, in another tab, changes the CSRF token.
form.addEventListener("formdata", ({ formData }) => {
  const token = document.cookie.match(/(?:^|; )csrftoken=(\w+)/);
  if (token) formData.set("csrfmiddlewaretoken", token[1]);
});

// The browser may restore the fields on "Back".
addEventListener("pageshow", () => {
  showFamily();
  const day = form.elements.effective_on;
  if (day && day.value !== day.defaultValue) showDataOfTheDay();
});
