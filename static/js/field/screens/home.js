// What is on the device: the stations taken along, with their work.

import { el, notice } from "../../dom.js";
import { say, showDate } from "../../sheet/wording.js";
import { clockIn } from "../clock.js";
import { install } from "../install.js";
import { pressingCards, storedPoints, takeToField } from "../packs.js";
import { button, empty, pageHead, stationPanel, urls } from "../parts.js";
import { person, signOut } from "../person.js";
import { go } from "../router.js";
import { get } from "../store.js";
import { colleaguesNotice, draftsPanel } from "./entries.js";
import { ridesPanel } from "./ride.js";

async function take(status) {
  const onProgress = (done, all) => status.replaceChildren(notice("info", say(gettext("Storing stations: %(done)s of %(all)s"), { done, all })));
  navigator.storage?.persist?.();
  const [answer, isInstalled] = await Promise.all([takeToField(onProgress).catch(() => "full"), install()]);
  if (answer === 200 && (isInstalled || !isSecureContext)) return go(urls.home, { replace: true });
  const cause = {
    200: [gettext("The points are stored, but the app itself is not, so it will not open without a network. The phone may not trust the site's certificate.")],
    401: [el("a", { href: urls.signIn() }, gettext("Sign in again"))],
    full: [gettext("The device has no room for the points.")],
  }[answer] ?? [gettext("The server is out of reach, so not everything was stored.")];
  status.replaceChildren(notice("failed", ...cause));
}

async function readiness(takenAt, count) {
  if (!isSecureContext) {
    return notice("overdue", gettext("This site has no HTTPS, so the app cannot open without a network. Ask the administrator for it. Entries typed in a page that is already open are still kept and sent later."));
  }
  if (!takenAt || !(await navigator.serviceWorker?.getRegistration())?.active) return null;
  const { day, time } = clockIn(undefined, new Date(takenAt));
  const ready = say(gettext("Ready to work with no network. Points: %(count)s, stored %(day)s at %(time)s."), { count, day: showDate(day), time });
  const isKept = await navigator.storage?.persisted?.();
  const advice = !isKept && gettext("The browser has not promised to keep them. Add the app to the home screen, and send your entries soon.");
  const element = notice("ok", ready, advice && el("p", { class: "help" }, advice));
  element.id = "ready";
  return element;
}

function leave() {
  if (!confirm(gettext("Signing in again needs a network. Your unsent entries stay on the device until you do. Sign out?"))) return;
  signOut();
  location.assign(urls.home);
}

export async function homeScreen() {
  const [packs, profile, takenAt] = await Promise.all([storedPoints(), get("meta", "profile"), get("meta", "taken")]);
  const stations = [...new Set(packs.map((pack) => pack.station.id))].map((id) => packs.filter((pack) => pack.station.id === id));
  const isBusy = (points) => points.some((pack) => pressingCards(pack).length);
  stations.sort((a, b) => isBusy(b) - isBusy(a));
  const status = el("div", { role: "status" }, await readiness(takenAt, packs.length));
  const taking = button(gettext("Take to the field"), () => take(status), "primary");
  // Packs are worded by the server, so a change of language needs them anew.
  const isInOtherLanguage = takenAt && navigator.onLine && (await get("meta", "language")) !== person.language;
  if (isInOtherLanguage || new URLSearchParams(location.search).has("take")) take(status);
  return [
    pageHead(gettext("In the field"), { subtitle: profile?.person.name, actions: [taking] }),
    status,
    await colleaguesNotice(),
    await draftsPanel(),
    await ridesPanel(),
    ...stations.map(stationPanel),
    !packs.length && empty("point", gettext("Press “Take to the field” while you have a network. Your stations' points, sheets and help then work without one.")),
    el("p", {}, button(gettext("Sign out"), leave, "quiet")),
  ];
}
