// The review list: one box ticks the whole page, and the button says how many records it will sign.

const form = document.getElementById("countersign");
if (form) {
  const all = form.querySelector("[data-tick-all]");
  const boxes = [...document.querySelectorAll("[name=records]")];
  document.addEventListener("change", ({ target }) => {
    if (target === all) boxes.forEach((box) => (box.checked = all.checked));
    const ticked = boxes.filter((box) => box.checked).length;
    all.checked = ticked === boxes.length;
    all.indeterminate = ticked > 0 && !all.checked;
    form.querySelector("[data-ticked]").textContent = ticked ? `(${ticked})` : "";
  });
}
