// What every page does: folding parts, and leading the eye to a refused form's errors.

for (const button of document.querySelectorAll("button[data-unfolds]")) {
  const part = document.getElementById(button.getAttribute("aria-controls"));
  const unfold = (open) => {
    part.classList.toggle("open", open);
    button.setAttribute("aria-expanded", open);
  };
  button.addEventListener("click", () => unfold(!part.classList.contains("open")));
  addEventListener("keydown", (event) => event.key === "Escape" && unfold(false));
}

document.querySelector("[data-error-summary]")?.focus();

// A double tap must not send a form twice. The guard lapses, so that a lost request can be sent again.
const DOUBLE_TAP_MS = 2000;
for (const form of document.querySelectorAll("form[data-send-once]")) {
  let sentAt = -Infinity;
  form.addEventListener("submit", (event) => {
    if (event.timeStamp - sentAt < DOUBLE_TAP_MS) event.preventDefault();
    else sentAt = event.timeStamp;
  });
}

// Gives one answer to every question of the form that has none yet.
for (const button of document.querySelectorAll("button[data-answers]")) {
  button.addEventListener("click", () => {
    for (const radio of button.form.querySelectorAll(`[type="radio"][value="${button.dataset.answers}"]`)) {
      if (!button.form.elements[radio.name].value) radio.checked = true;
    }
  });
}
