// The rides that can be marked in the cab, and the screen on which one is.

import { badge, el, notice } from "../../dom.js";
import { say, showDate } from "../../sheet/wording.js";
import { clockIn } from "../clock.js";
import { causesByControl } from "../delivery.js";
import { live } from "../live.js";
import { receipts, waiting } from "../outbox.js";
import { loadList } from "../packs.js";
import { empty, homeCrumb, pageHead, panel, rowLink, rows, urls } from "../parts.js";
import { draftKey, isCar, kindOf, markName, nameOf, noteName, storedRides } from "../rides.js";
import { Unavailable } from "../router.js";
import { get } from "../store.js";
import { entryScreen } from "./entry.js";

/** @typedef {import("../rides.js").Ride} Ride */

// In place of a ride's key: the list of them all.
const CHOOSE = "new";

/** @returns {Promise<any[]>} */
const ownEntries = async () => [...(await waiting()), ...(await receipts())];

/** This device's entry for the ride, if it waits or is of today. @param {Ride} ride @param {any[]} entries */
const entryFor = (ride, entries) =>
  entries.find(
    ({ typed, sentAt }) =>
      typed?.ride?.key === ride.key && (!sentAt || typed.details.day === clockIn(ride.timezone).day),
  );

/** @param {Ride[]} rides */
async function rideRows(rides) {
  const entries = await ownEntries();
  return rides.map((ride) => {
    const day = ride.planned_on;
    const count = say(gettext("Points: %(count)s"), { count: ride.points.length });
    const about = [day && `${kindOf(ride)}, ${showDate(day)}`, count].filter(Boolean).join(" · ");
    const state = entryFor(ride, entries)
      ? badge("ok", pgettext("ride", "Marked"))
      : day === clockIn(ride.timezone).day && badge("info", gettext("Today"));
    return rowLink(urls.ride(ride.key), nameOf(ride), about, state);
  });
}

/** The home screen's part about rides, or null. It reads only what is stored. */
export async function ridesPanel() {
  const rides = await storedRides();
  if (rides.length === 0) return null;
  const own = rides.filter((ride) => ride.is_own);
  const about = gettext("From a saved route, or from the plan");
  const others =
    own.length < rides.length && rowLink(urls.ride(CHOOSE), gettext("Mark a ride in the cab"), about);
  return panel(gettext("Trips"), rows([...(await rideRows(own)), others].filter(Boolean)));
}

/** The server's list if it comes soon. @returns {Promise<Ride[]>} */
async function loadRides() {
  const { value, status } = await loadList("rides");
  if (!value?.rides) throw new Unavailable(status);
  return value.rides;
}

/** @param {AbortSignal} signal */
async function listScreen(signal) {
  const loaded = await loadRides();
  const draw = async () => {
    /** @type {Ride[]} */
    const rides = (await get("meta", "rides"))?.rides ?? loaded;
    const planned = rides.filter((ride) => ride.planned_on);
    const saved = rides.filter((ride) => !ride.planned_on);
    const none = gettext("No route is saved. A supervisor saves one on the site, under Trips.");
    return [
      planned.length > 0 && panel(gettext("Planned rides"), rows(await rideRows(planned))),
      saved.length > 0
        ? panel(gettext("Routes of rides"), rows(await rideRows(saved)))
        : empty("train", none),
    ];
  };
  return [
    pageHead(gettext("Mark a ride in the cab"), { crumbs: [homeCrumb()] }),
    await live(["meta", "outbox"], signal, draw, "stack narrow"),
  ];
}

/**
 * The form is not in the first load. The service worker stores it with the rest.
 * @param {ConstructorParameters<typeof import("../ride_form.js").RideForm>[0]} options @param {unknown} [above]
 */
async function screenOf(options, above) {
  const { RideForm } = await import("../ride_form.js").catch(() => Promise.reject(new Unavailable(0)));
  const form = new RideForm(options);
  const head = pageHead(nameOf(form.ride), { subtitle: kindOf(form.ride), crumbs: [homeCrumb()] });
  return el("div", { class: "stack" }, head, above, await form.render());
}

/** @param {{signal: AbortSignal}} context @param {string} id */
export async function rideScreen({ signal }, id) {
  if (id === CHOOSE) return listScreen(signal);
  const key = draftKey(id);
  /** @type {Ride | undefined} */
  const ride = (await get("draft", key))?.ride ?? (await loadRides()).find((other) => other.key === id);
  if (!ride) throw new Unavailable(404);
  const earlier = entryFor(ride, await ownEntries());
  // A car is marked once.
  if (earlier && isCar(ride)) return entryScreen({ signal }, earlier.id);
  const text = gettext("You have marked this ride already. Go on only if this is another one.");
  const link = earlier && el("a", { href: urls.entry(earlier.id) }, gettext("Open the entry"));
  const start = isCar(ride) ? { id } : {};
  return screenOf({ ride, key, signal, start }, earlier && notice("soon", text, " ", link));
}

/** The server names a point's fault `points.INDEX.KEY`. @param {any} entry */
function refusalsOf(entry) {
  return causesByControl(entry, (key) => {
    const [, index, inner] = /^points\.(\d+)\.(.*)$/.exec(key) ?? [];
    if (!index) return key;
    const point = { id: entry.body.points[index].point };
    return { performed_on: "day", performed_time: "time", note: noteName(point) }[inner] ?? markName(point);
  });
}

/** @param {{signal: AbortSignal}} context @param {any} entry */
export async function rideCorrectionScreen({ signal }, entry) {
  const start = { ...entry.typed, followsClock: false };
  const key = `entry/${entry.id}`;
  return screenOf({ ride: start.ride, key, signal, start, refusals: refusalsOf(entry) });
}
