// Shows the screen that an address names, without asking the server for a page.

// A glove taps twice. The second tap must not press or answer anything on the screen that the first opened.
const DOUBLE_TAP_MS = 450;

let arriving;
let routes = [];
let leaving = new AbortController();

/** Thrown by a screen that cannot be shown. `status` is the server's, or 0 if it was out of reach. */
export class Unavailable extends Error {
  constructor(status) {
    super();
    this.status = status ?? 0;
  }
}

export async function show() {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  const [pattern, screen] = routes.find(([pattern]) => pattern.test(location.pathname));
  const content = await screen({ signal }, ...pattern.exec(location.pathname).slice(1));
  if (signal.aborted) return;
  const main = document.getElementById("main");
  // The page was emptied meanwhile for the next person, and is reloading.
  if (!main) return;
  main.replaceChildren(...[content].flat().filter(Boolean));
  dispatchEvent(new Event("screen"));
  scrollTo(0, 0);
  (main.querySelector("[data-first]") ?? main).focus({ preventScroll: true });
}

export async function go(url, { replace = false } = {}) {
  history[replace ? "replaceState" : "pushState"](null, "", url);
  await show();
  const main = document.getElementById("main");
  main?.classList.add("arriving");
  clearTimeout(arriving);
  arriving = setTimeout(() => main?.classList.remove("arriving"), DOUBLE_TAP_MS);
}

/** `table` pairs a pattern with a screen; the last pattern matches everything. `isOwn` tells the app's links. */
export function startRouter(table, isOwn) {
  routes = table;
  addEventListener("popstate", show);
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]");
    if (!link || link.hash || event.ctrlKey || event.metaKey || event.shiftKey || !isOwn(link.pathname)) return;
    event.preventDefault();
    go(link.href);
  });
  return show();
}
