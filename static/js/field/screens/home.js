// The person's home, the same with and without a network: today's visit, and the rest of their work.

import { badge, el, icon, notice } from "../../dom.js";
import { say, showDate } from "../../sheet/wording.js";
import { onwardButton, plannedText, summary, visitPanel } from "../checklist.js";
import { clockIn } from "../clock.js";
import { cardsToFill, hasWork, loadDay, tasksIn } from "../day.js";
import { openDefects } from "../effects.js";
import { evictionNotice } from "../eviction.js";
import { freshness, keepFresh, refresh } from "../freshness.js";
import { install } from "../install.js";
import { live } from "../live.js";
import { statusOf } from "../packs.js";
import { button, empty, homeCrumb, linkButton, pageHead, panel, rowLink, rows, urls } from "../parts.js";
import { person } from "../person.js";
import { Unavailable } from "../router.js";
import { all, announce, get } from "../store.js";
import { colleaguesNotice, draftsPanel } from "./outbox.js";
import { ridesPanel } from "./ride.js";

/** @typedef {import("../day.js").Visit} Visit */

const STALE_MS = 2 * 86_400_000;
const CHANGES = ["outbox", "point", "draft"];

/** Whether the app itself is stored; undefined until that is known. @type {boolean | undefined} */
let isInstalled;

async function readiness() {
  if (!isSecureContext) {
    const text = gettext(
      "This site has no HTTPS, so the app cannot open without a network. Ask the administrator for it. Entries typed in a page that is already open are still kept and sent later.",
    );
    return notice("overdue", text);
  }
  if (isInstalled === false) {
    const text = gettext(
      "The points are stored, but the app itself is not, so it will not open without a network. The phone may not trust the site's certificate.",
    );
    return notice("failed", text);
  }
  const { stoppedBy, progress } = freshness;
  if (progress) return notice("info", say(gettext("Storing stations: %(done)s of %(all)s"), progress));
  const takenAt = await get("meta", "taken");
  const cause = {
    network: gettext("The server is out of reach."),
    "sign-in": el("a", { href: urls.signIn() }, gettext("Sign in again")),
    full: gettext("The device has no room for the points."),
  }[stoppedBy];
  if (!takenAt || !isInstalled) {
    return cause
      ? notice("failed", gettext("Not ready to work with no network."), " ", cause)
      : notice("info", gettext("Getting ready to work with no network…"));
  }
  const { day, time } = clockIn(undefined, new Date(takenAt));
  const template =
    day === clockIn(undefined).day
      ? gettext("Works with no network. Points: %(count)s, refreshed today at %(time)s.")
      : gettext("Works with no network. Points: %(count)s, refreshed %(day)s at %(time)s.");
  const tone = stoppedBy === "full" || Date.now() - takenAt > STALE_MS ? "soon" : "ok";
  const count = (await all("point")).length;
  const text = say(template, { count, day: showDate(day), time });
  return el("p", { class: `freshness ${tone}`, id: "ready" }, icon(tone), el("span", {}, text, " ", cause));
}

/** @param {any[]} packs */
function defectsPanel(packs) {
  const mine = packs.flatMap((pack) =>
    openDefects(pack)
      .filter(({ responsible }) => String(responsible) === person?.id)
      .map(({ summary: text, deadline }) => {
        const tone = deadline < clockIn(pack.timezone).day ? "overdue" : "soon";
        const until = deadline && badge(tone, say(gettext("by %(day)s"), { day: showDate(deadline) }));
        return rowLink(urls.point(pack.id), pack.full_name, text, until);
      }),
  );
  return mine.length > 0 && panel(gettext("Defects that I am to mend"), rows(mine));
}

/** Returned records and work to confirm, as the server worded them. Both are answered on the site. */
async function waitingPanel() {
  /** @type {{title: string, detail: string, url: string}[]} */
  const lines = (await get("meta", "day"))?.waiting ?? [];
  const links = lines.map(({ title, detail, url }) => rowLink(url, title, detail));
  return links.length > 0 && panel(gettext("Waiting for me"), rows(links));
}

/** @param {Visit} visit */
function stationRow(visit) {
  const left = tasksIn([visit]).filter(({ state }) => state !== "done").length;
  const isLate = visit.stops.some(({ pack, tasks }) =>
    tasks.some(({ card, plannedOn = "" }) => {
      const { due } = pack.cards[card];
      return due?.failed || (plannedOn <= visit.today && statusOf(pack, due) === "overdue");
    }),
  );
  const count = left > 0 && badge(isLate ? "overdue" : "info", say(gettext("Checks: %(left)s"), { left }));
  return rowLink(urls.station(visit.station.id), visit.station.name, plannedText(visit), count);
}

/** @param {Visit[]} checklist @param {unknown[]} unsent */
function todayParts(checklist, unsent) {
  const stops = checklist.flatMap((visit) => visit.stops);
  const first = stops.find(
    (stop) => cardsToFill(stop).length > 0 && !stop.tasks.some(({ state }) => state === "failed"),
  );
  const [{ isToday, day = "", today }] = checklist;
  const other = day < today ? gettext("A missed visit") : gettext("The next visit");
  const next = first && { pack: first.pack, cards: cardsToFill(first), isElsewhere: checklist.length > 1 };
  return [
    el("h2", {}, isToday ? gettext("Today") : other),
    isToday && summary(checklist, unsent),
    next && onwardButton(next, gettext("Next: %(point)s, %(cards)s")),
    ...checklist.map(visitPanel),
  ];
}

async function work() {
  const { packs, visits, checklist, unsent } = await loadDay();
  const others = visits.filter((visit) => !checklist.includes(visit));
  // With no visit to follow, the stations that have work stand open.
  const open = checklist.length > 0 ? [] : others.filter((visit) => hasWork(visit) || others.length === 1);
  const folded = others.filter((visit) => !open.includes(visit));
  const isIdle = checklist.length === 0 && !visits.some(hasWork) && (await get("meta", "taken"));
  const idle = gettext("Nothing is overdue or falls due in the next two weeks.");
  const title = checklist.length + open.length > 0 ? gettext("Other stations") : gettext("Stations");
  return [
    evictionNotice(),
    await colleaguesNotice(),
    await waitingPanel(),
    ...(checklist.length > 0 ? todayParts(checklist, unsent) : []),
    isIdle && empty("ok", idle, linkButton(gettext("Open a point"), "/points/")),
    await draftsPanel(),
    defectsPanel(packs),
    await ridesPanel(),
    ...open.map(visitPanel),
    folded.length > 0 && panel(title, rows(folded.map(stationRow))),
  ];
}

/** @param {{signal: AbortSignal}} context */
export async function homeScreen({ signal }) {
  navigator.storage?.persist?.();
  keepFresh();
  if (navigator.serviceWorker?.controller) isInstalled = true;
  install().then((/** @type {boolean} */ isStored) => {
    isInstalled = isStored;
    announce("freshness");
  });
  const status = await live(["freshness"], signal, async () => [await readiness()]);
  status.setAttribute("role", "status");
  const head = pageHead(gettext("My work"), { actions: [button(gettext("Refresh"), refresh, "quiet")] });
  head.classList.add("one-line");
  return [head, status, await live(CHANGES, signal, work)];
}

/** @param {{signal: AbortSignal}} context @param {string} id */
export async function stationScreen({ signal }, id) {
  const find = async () => (await loadDay()).visits.find(({ station }) => station.id === Number(id));
  const visit = await find();
  if (!visit) throw new Unavailable(location.pathname.startsWith("/field/") ? 404 : 0);
  return [
    pageHead(visit.station.name, { crumbs: [homeCrumb()] }),
    await live(CHANGES, signal, async () => [visitPanel((await find()) ?? visit)]),
  ];
}
