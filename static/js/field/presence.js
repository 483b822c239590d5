// On the site's ordinary pages: sends what waits in the outbox, says that something does, and keeps the points fresh.

import { keepFreshIfUsed } from "./freshness.js";
import { keepSending } from "./outbox.js";
import { showOutboxCount } from "./outbox_count.js";
import { person } from "./person.js";
import { onChange } from "./store.js";

const banner = document.getElementById("outbox-banner");

async function refresh() {
  const length = await showOutboxCount();
  banner.hidden = !length;
  banner.querySelector("[data-count]").textContent = length;
}

if (person) {
  onChange("outbox", refresh);
  refresh();
  keepSending();
  keepFreshIfUsed();
}
