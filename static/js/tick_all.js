// One box ticks or clears all the boxes that its data-tick-all names. A data-ticked element shows how many are ticked.

const all = document.querySelector("input[data-tick-all]");

if (all) {
  const boxes = [...document.getElementsByName(all.dataset.tickAll)];
  const count = document.querySelector("[data-ticked]");

  const follow = () => {
    const ticked = boxes.filter((box) => box.checked).length;
    all.checked = ticked === boxes.length;
    all.indeterminate = ticked > 0 && !all.checked;
    if (count) count.textContent = ticked ? `(${ticked})` : "";
  };

  document.addEventListener("change", ({ target }) => {
    if (target === all) boxes.forEach((box) => (box.checked = all.checked));
    follow();
  });
  follow();
  // A box that would do nothing without this script may start hidden.
  all.closest("[hidden]")?.removeAttribute("hidden");
}
