// A part of a screen that follows the device's storage.

import { el } from "../dom.js";
import { onChange } from "./store.js";

/**
 * It is drawn again whenever items of these kinds change.
 * @param {string[]} kinds @param {AbortSignal} signal @param {() => Promise<any[]>} draw
 */
export async function live(kinds, signal, draw, className = "stack") {
  const container = el("div", { class: className });
  let turn = 0;
  let shown = "";
  const redraw = async () => {
    const own = ++turn;
    const drawn = el("div", {}, await draw());
    // Left alone if nothing differs, so that a finger on its way to a button still finds it.
    if (own !== turn || drawn.innerHTML === shown) return;
    shown = drawn.innerHTML;
    container.replaceChildren(...drawn.childNodes);
  };
  for (const kind of kinds) onChange(kind, redraw, signal);
  await redraw();
  return container;
}
