// The field app: sheets, events and defects, with or without a network.

import { drawFrame, dropFrame } from "./frame.js";
import { keepFreshIfUsed } from "./freshness.js";
import { install } from "./install.js";
import { keepSending } from "./outbox.js";
import { loadProfile } from "./packs.js";
import { button, empty, linkButton, pageHead, urls } from "./parts.js";
import { currentPerson, person } from "./person.js";
import { Unavailable, startRouter } from "./router.js";
import { entryScreen } from "./screens/entry.js";
import { amendScreen, cardsScreen, correctionScreen, defectScreen, eventScreen, replacementScreen, sheetScreen, switchOffScreen } from "./screens/forms.js";
import { homeScreen, stationScreen } from "./screens/home.js";
import { outboxScreen } from "./screens/outbox.js";
import { guideScreen, labelScreen, pointScreen } from "./screens/point.js";
import { rideScreen } from "./screens/ride.js";
import { scanScreen } from "./screens/scan.js";
import { get, onChange } from "./store.js";

// The service worker answers these addresses with the app, without asking the server.
const OWN = /^\/(field\/.*|points\/\d+\/cards\/\d+\/)$/;

/** The server's own page of signing in did not come, or the app would not be standing in for it. */
function signInScreen() {
  addEventListener("online", () => location.reload(), { once: true });
  const again = button(gettext("Try again"), () => location.reload(), "primary");
  const text = gettext("Signing in needs a network, and the server is out of reach. Entries on this device are safe.");
  return [pageHead(gettext("No network")), empty("off", text, again, person && linkButton(gettext("My work"), urls.home))];
}

function refusal(status) {
  const home = linkButton(gettext("My work"), urls.home);
  if (status === 401) {
    return [pageHead(person ? gettext("Sign in again") : gettext("You are signed out")), empty("person", gettext("Sign in to see this."), linkButton(gettext("Sign in again"), urls.signIn(), null, "primary"))];
  }
  if (status === 403 || status === 404) return [pageHead(gettext("Not available")), empty("overdue", gettext("There is no such page, or your role may not open it."), home)];
  return [pageHead(gettext("No network")), empty("off", gettext("This page is not available without a network."), home)];
}

const guarded = (screen) => async (...given) => {
  try {
    return await screen(...given);
  } catch (error) {
    if (error instanceof Unavailable) return refusal(error.status);
    throw error;
  }
};

// With no network, the service worker gives the app for any page. Some of them it can stand in for.
const ROUTES = [
  [/^\/(?:field\/|work\/)?$/, homeScreen],
  [/^\/sign-in\/$/, signInScreen],
  [/^\/(?:field\/)?stations\/(\d+)\/$/, stationScreen],
  [/^\/field\/outbox\/$/, outboxScreen],
  [/^\/field\/scan\/$/, scanScreen],
  [/^\/field\/entries\/([\w-]+)\/$/, entryScreen],
  [/^\/field\/entries\/([\w-]+)\/correct\/$/, correctionScreen],
  [/^\/(?:field\/)?points\/(\d+)\/$/, pointScreen],
  [/^\/(?:field\/)?points\/(\d+)\/event\/$/, eventScreen],
  [/^\/(?:field\/)?points\/(\d+)\/defect\/$/, defectScreen],
  [/^\/field\/points\/(\d+)\/cards\/([\d-]+)\/$/, cardsScreen],
  [/^\/field\/points\/(\d+)\/replace\/$/, replacementScreen],
  [/^\/field\/points\/(\d+)\/switch-off\/$/, switchOffScreen],
  [/^\/field\/rides\/([\w-]+)\/$/, rideScreen],
  [/^\/(?:field\/)?cards\/([\d-]+)\/$/, guideScreen],
  [/^\/(?:field\/)?p\/([\w-]+)\/$/, labelScreen],
  [/^\/points\/(\d+)\/cards\/(\d+)\/$/, sheetScreen],
  [/^\/records\/([\w-]+)\/correct\/$/, amendScreen],
  [/^/, () => refusal(OWN.test(location.pathname) ? 404 : 0)],
];

function loadWords(language) {
  document.documentElement.lang = language;
  return new Promise((resolve, reject) => {
    document.head.append(Object.assign(document.createElement("script"), { src: `/language/${language}.js`, onload: resolve, onerror: reject }));
  });
}

/** On a shared phone, a page left open must not show one person's entries to the next. */
function closeForTheNextPerson() {
  if (currentPerson()?.id === person.id) return;
  document.body.replaceChildren();
  location.reload();
}

await loadWords(person?.language ?? "ru");
if (person) {
  for (const name of ["pageshow", "focus"]) addEventListener(name, closeForTheNextPerson);
  document.addEventListener("visibilitychange", closeForTheNextPerson);
  onChange("link", closeForTheNextPerson);
  // The stored page's frame is in Russian and nobody's. The person's own is in their profile.
  if ((await get("meta", "profile"))?.language !== person.language) await loadProfile();
  await drawFrame();
  await startRouter(ROUTES.map(([pattern, screen]) => [pattern, guarded(screen)]), (path) => OWN.test(path) || path === urls.home);
  closeForTheNextPerson();
  keepSending();
  install();
  keepFreshIfUsed();
} else {
  dropFrame();
  document.getElementById("main").replaceChildren(...(location.pathname === "/sign-in/" ? signInScreen() : refusal(401)).filter(Boolean));
}
