// Serial numbers are asked only for a replaced generator, on the points that are chosen.

const form = /** @type {HTMLFormElement} */ (document.querySelector("form.event"));

function showGenerators() {
  const isReplacement = Boolean(form.querySelector('[value="generator"]:checked'));
  const isWholeStation = Boolean(form.querySelector('[name="whole_station"]:checked'));
  form.classList.toggle("replacing", isReplacement);
  for (const point of form.querySelectorAll(".event-point")) {
    point.classList.toggle("chosen", isWholeStation || Boolean(point.querySelector("input:checked")));
  }
}

form.addEventListener("change", showGenerators);
// The browser may restore the fields on "Back".
addEventListener("pageshow", showGenerators);
showGenerators();
