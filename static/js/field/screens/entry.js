// What became of one entry, and what to do next.

import { el, notice } from "../../dom.js";
import { say } from "../../sheet/wording.js";
import { onwardButton, summary, visitPanel } from "../checklist.js";
import { cardsToFill, findStop, loadDay, nextAfter } from "../day.js";
import { changeActions, deliveryNotice } from "../delivery.js";
import { checksOf, isAt } from "../effects.js";
import { contentsOf } from "../entry_contents.js";
import { live } from "../live.js";
import { heldIds, link, send } from "../outbox.js";
import { takeStation } from "../packs.js";
import { cardsTitle, linkButton, pageHead, panel, switchingNotice, urls } from "../parts.js";
import { Unavailable } from "../router.js";
import { isBeforeGenerator } from "../sheet_drafts.js";
import { warningText } from "../spares.js";
import { get, transact } from "../store.js";

/** Whether the site has withdrawn or corrected it since. @param {any} pack @param {string} id */
const isReplaced = (pack, id) => pack?.replaced?.includes(id);

/** @param {any} entry @param {any} pack */
function replacedNotice(entry, pack) {
  const cards = checksOf(entry).flatMap(({ id, card }) => (isReplaced(pack, id) ? [card] : []));
  const text =
    cards.length > 0
      ? say(gettext("Withdrawn or corrected on the site: %(cards)s."), {
          cards: cardsTitle(cards).toLowerCase(),
        })
      : isReplaced(pack, entry.id) && gettext("Withdrawn or corrected on the site.");
  return text && notice("off", el("strong", {}, text));
}

/** A refused entry is no record, so it has no verdict. @param {any} entry @param {any} pack */
function verdictNotice(entry, pack) {
  const checks = checksOf(entry).filter(({ id }) => !isReplaced(pack, id));
  if (checks.length === 0 || (entry.refusal && !entry.isSaved)) return null;
  const cardsWith = (/** @type {string} */ wanted) =>
    checks.filter(({ verdict }) => verdict === wanted).map(({ card }) => card);
  const [passed, failed] = [cardsWith("pass"), cardsWith("fail")];
  /** @param {string} word @param {number[]} cards */
  const line = (word, cards) =>
    el(
      "strong",
      {},
      checksOf(entry).length > 1 ? `${word}: ${cardsTitle(cards).toLowerCase()}. ` : `${word}. `,
    );
  const findings = (entry.findings ?? []).map((/** @type {string} */ text) => el("li", {}, text));
  const element =
    failed.length > 0
      ? notice(
          "failed",
          line(gettext("Out of norm"), failed),
          failed.includes(1) &&
            !pack?.switched_off &&
            gettext("Mend the point at once, or have it switched off."),
          el("ul", {}, findings),
          passed.length > 0 && line(gettext("In norm"), passed),
        )
      : notice("ok", line(gettext("In norm"), passed));
  element.dataset.verdict = failed.length > 0 ? "fail" : "pass";
  return element;
}

/** The phone's own until the server has spoken. @param {any} entry */
function warningsOf({ warnings = [], serverWarnings: said = [], photos }) {
  // The server answered before the photos had followed.
  const holds = (/** @type {any} */ { code }) => code !== "no_oscillogram" || !photos?.length;
  const serverWarnings = said.filter(holds);
  const worded = (/** @type {any} */ warning) => warning.message ?? warningText(warning);
  const texts = serverWarnings.length > 0 ? serverWarnings.map(worded) : warnings;
  return [...new Set(texts)].filter(Boolean).map((text) => notice("overdue", text));
}

/** @param {any} entry */
function unfinishedNotice({ unfinished = [] }) {
  const template = gettext(
    "Not finished, and so not saved: %(cards)s. Whatever you typed there stays as a draft.",
  );
  return (
    unfinished.length > 0 && notice("soon", say(template, { cards: cardsTitle(unfinished).toLowerCase() }))
  );
}

/** Shown for as long as the failure stands. @param {any} entry @param {any} pack @param {import("../day.js").Stop} [stop] */
function stepsAfterFailure(entry, pack, stop) {
  const stands = (/** @type {number} */ card) => pack.cards[card]?.due?.failed;
  const failed = checksOf(entry).filter(({ card, verdict }) => verdict === "fail" && stands(card));
  if (failed.length === 0) return null;
  const cards = stop ? cardsToFill(stop) : [];
  const again = cards.includes(failed[0].card)
    ? urls.cards(pack.id, cards)
    : urls.sheet(pack.id, failed[0].card);
  const repairs = [
    linkButton(gettext("Replace the generator"), urls.replacement(pack.id), "settings", "onward"),
    linkButton(gettext("Measure again"), again, "history", "onward"),
  ];
  const isOfTheTrack = failed.every((check) => check.failed?.every((key) => isBeforeGenerator(pack, key)));
  const actions = [
    ...(isOfTheTrack ? repairs.reverse() : repairs),
    !pack.switched_off &&
      !pack.asked_off &&
      linkButton(gettext("Ask to switch the point off"), urls.switchOff(pack.id), "off", "onward"),
  ];
  return panel(gettext("What to do about it"), el("div", { class: "panel-body next-steps" }, actions));
}

/** @param {any} entry @param {Awaited<ReturnType<typeof loadDay>>} day @param {any} pack */
function whatFollows(entry, day, pack) {
  if (!pack || (entry.refusal && !entry.isSaved)) return [];
  const stop = findStop(day.visits, (other) => other === pack);
  const steps = stepsAfterFailure(entry, pack, stop);
  const next = nextAfter(day, entry);
  if (next) return [steps, onwardButton(next, gettext("Next: %(point)s, %(cards)s"), steps ? "" : "primary")];
  if (!day.checklist[0]?.isToday) return [steps];
  const home = linkButton(gettext("My work"), urls.home, "work", "wide");
  const body = el("div", { class: "panel-body stack" }, summary(day.checklist, day.unsent), home);
  return [steps, panel(gettext("The day's summary"), body)];
}

/** @param {any} entry */
async function contents(entry) {
  const [day, profile, held] = await Promise.all([loadDay(), get("meta", "profile"), heldIds()]);
  // After a restore the entry may move to another point, and its point's id may be another's.
  const pack = day.packs.find((/** @type {any} */ pack) => isAt(entry, pack));
  const visit = day.visits.find(({ station }) => station.id === pack?.station.id);
  const isHeld = held.includes(entry.id);
  const actions = !isHeld && changeActions(entry);
  const lost = gettext(
    "The server was restored from a backup that lacked this entry, so this device sends it again.",
  );
  return [
    replacedNotice(entry, pack),
    verdictNotice(entry, pack),
    deliveryNotice(entry, day.packs, isHeld),
    entry.wasLost && notice("info", lost),
    ...(entry.refusal ? [] : warningsOf(entry)),
    entry.kind === "request" && entry.sentAt && pack && switchingNotice(pack),
    unfinishedNotice(entry),
    ...whatFollows(entry, day, pack),
    panel(null, ...contentsOf(entry, pack, profile), actions && el("div", { class: "panel-foot" }, actions)),
    visit && visitPanel(visit),
  ];
}

/** @param {{signal: AbortSignal}} context @param {string} id */
export async function entryScreen({ signal }, id) {
  const find = () =>
    transact(
      async (/** @type {any} */ items) => (await items.get("outbox", id)) ?? items.get("sent", id),
      "readonly",
    );
  const first = await find();
  if (!first) throw new Unavailable(404);
  const draw = async () => contents((await find()) ?? first);
  const body = await live(["outbox", "link", "point", "draft"], signal, draw, "stack narrow");
  // Where nothing is kept fresh, as at a desk, the station's real due dates are fetched once it has arrived.
  const pack = first.point && !(await get("meta", "day")) && (await get("point", first.point));
  if (pack) send().then(() => (link.stoppedBy || signal.aborted ? 0 : takeStation(pack.station.id)));
  return [pageHead(first.title), body];
}
