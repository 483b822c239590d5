// The bar above every screen, and the notices that concern the whole app.

import { el, icon, notice } from "../dom.js";
import { link, waiting } from "./outbox.js";
import { urls } from "./parts.js";
import { hasStorage, onChange } from "./store.js";

export async function drawFrame() {
  const count = el("span", { class: "count", id: "outbox-count" });
  const notices = el("div", { class: "app-notices" });
  const tab = (href, name, text, ...more) => el("a", { href }, icon(name), el("span", {}, text), ...more);
  const tabs = [
    tab("/work/", "work", gettext("My work")),
    tab(urls.home, "point", gettext("In the field")),
    tab(urls.scan, "scan", gettext("Scanner")),
    tab(urls.outbox, "up", gettext("Outbox"), count),
  ];
  document.body.prepend(
    el("a", { class: "skip-link", href: "#main" }, gettext("Skip to the content")),
    el("header", {}, el("nav", { class: "bar field-bar", "aria-label": gettext("Menu") }, tabs), notices),
  );

  async function refresh() {
    const entries = await waiting();
    count.textContent = entries.length || "";
    count.classList.toggle("failed", entries.some((entry) => entry.refusal));
    const signIn = el("a", { href: urls.signIn() }, gettext("Sign in again"));
    const shown = [
      !(await hasStorage()) && notice("failed", gettext("This browser forbids storage. An entry that is not sent is lost when the page closes.")),
      link.stoppedBy === "sign-in" && entries.length > 0 && notice("overdue", gettext("Your sign-in has expired. Your entries are kept, and go on once you sign in."), " ", signIn),
      link.stoppedBy === "sign-in" && entries.length === 0 && notice("soon", gettext("Your sign-in has expired. Sign in, so that this device can check that the server has all your entries."), " ", signIn),
      link.wrongClock && notice("overdue", gettext("This device's date or time is wrong. Set its clock.")),
    ];
    notices.replaceChildren(...shown.filter(Boolean));
  }
  onChange("outbox", refresh);
  onChange("link", refresh);
  await refresh();
}
