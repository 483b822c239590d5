// One box ticks or clears all of a visit's work.

const head = document.querySelector("[data-tick-all]");
if (head) {
  const all = head.querySelector("input");
  const boxes = [...document.querySelectorAll("input[name=items]")];
  const follow = () => (all.checked = boxes.every((box) => box.checked));
  all.addEventListener("change", () => boxes.forEach((box) => (box.checked = all.checked)));
  boxes.forEach((box) => box.addEventListener("change", follow));
  follow();
  head.hidden = false;
}
