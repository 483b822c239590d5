// On the site's ordinary pages: sends what waits in the outbox, and says that something does.

import { keepSending, waiting } from "./outbox.js";
import { person } from "./person.js";
import { onChange } from "./store.js";

const banner = document.getElementById("outbox-banner");

async function refresh() {
  const { length } = await waiting();
  banner.hidden = !length;
  banner.querySelector("[data-count]").textContent = length;
}

if (person) {
  onChange("outbox", refresh);
  refresh();
  keepSending();
}
