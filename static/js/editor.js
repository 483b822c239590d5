// The point editor. The server draws every row and the matrix; this puts them in without leaving the page.

const form = document.querySelector("form.editor");
const unreachable = form.querySelector("[data-unreachable]");
const typed = () => new URLSearchParams(new FormData(form));
let queue = Promise.resolve();

function showFamily() {
  const system = form.elements.system.value;
  form.dataset.system = system;
  form.dataset.family = system === "cm" ? "coded" : form.elements.family.value;
}

async function drawn(sectionId, command) {
  const body = typed();
  const sent = body.toString();
  body.set("redraw", command);
  const answer = await fetch(location.href, { method: "POST", body });
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  // What was typed while the answer was on its way is not in it, so ask again.
  return typed().toString() === sent ? page.getElementById(sectionId) : drawn(sectionId, command);
}

function redraw(sectionId, command, put) {
  queue = queue.then(async () => {
    form.setAttribute("aria-busy", "true");
    const fresh = await drawn(sectionId, command).catch(() => null);
    unreachable.hidden = fresh !== null;
    if (fresh) put(fresh, document.getElementById(sectionId));
    form.removeAttribute("aria-busy");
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

form.addEventListener("change", ({ target }) => {
  showFamily();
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

// The browser may restore the selects on "Back".
addEventListener("pageshow", showFamily);
