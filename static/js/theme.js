// A classic script in <head>, so that the theme is set before the first paint.
// The choice belongs to the device: a phone in the sun and a desk at night want different ones.
(() => {
  const KEY = "sautops.theme";
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const contrast = matchMedia("(prefers-contrast: more)");
  let chosen = "";
  try {
    chosen = localStorage.getItem(KEY) ?? "";
  } catch {
    // Storage is blocked: follow the system.
  }

  function apply() {
    const system = dark.matches ? "dark" : contrast.matches ? "contrast" : "light";
    document.documentElement.dataset.theme = chosen || system;
  }

  apply();
  dark.addEventListener("change", apply);
  addEventListener("DOMContentLoaded", () => {
    for (const option of document.querySelectorAll("input[data-theme-choice]")) {
      option.checked = option.value === chosen;
      option.addEventListener("change", () => {
        chosen = option.value;
        apply();
        localStorage.setItem(KEY, chosen);
      });
    }
  });
})();
