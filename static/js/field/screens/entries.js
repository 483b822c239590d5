// The outbox, and what became of one entry.

import { badge, el, notice } from "../../dom.js";
import { say, showDate } from "../../sheet/wording.js";
import { unheardSinceRestore } from "../contact.js";
import { isAt } from "../effects.js";
import { KINDS } from "../kinds.js";
import { discard, dropPhoto, lacksPoint, link, moveTo, receipts, retry, send, waiting } from "../outbox.js";
import { pressingCards, storedPoints, takeStation, takeToField } from "../packs.js";
import { button, empty, field, linkButton, pageHead, panel, rowLink, rows, stationPanel, urls } from "../parts.js";
import { Unavailable, go } from "../router.js";
import { all, get, onChange, transact } from "../store.js";

/** A part of a screen that is drawn again whenever items of these kinds change. */
async function live(kinds, signal, draw) {
  const container = el("div", { class: "stack narrow" });
  let turn = 0;
  const redraw = async () => {
    const own = ++turn;
    const drawn = el("div", {}, await draw());
    // Left alone if nothing differs, so that a finger on its way to a button still finds it.
    if (own === turn && drawn.innerHTML !== container.innerHTML) container.replaceChildren(...drawn.childNodes);
  };
  for (const kind of kinds) onChange(kind, redraw, signal);
  await redraw();
  return container;
}

function deliveryOf(entry) {
  if (entry.sentAt) return ["sent", "ok", gettext("Sent")];
  if (entry.refusal) return ["refused", "failed", gettext("Refused")];
  return ["waiting", "soon", entry.isSaved ? gettext("Photos are waiting") : gettext("Waiting to be sent")];
}

function refusalText({ refusal }) {
  if (lacksPoint(refusal.causes)) return gettext("The server does not have this point, or it is no longer yours. If the point has been entered again, choose it.");
  return refusal.clock ? gettext("The device's clock was wrong. Check the date and the time.") : [...new Set(Object.values(refusal.causes))].join(" ");
}

/** For an entry whose point a restore has lost. Nothing is chosen for the person. */
function pointChooser(entry, packs) {
  const fitting = packs.filter((pack) => entry.kind !== "record" || entry.card in pack.cards);
  const select = el("select", {}, el("option", { value: "" }, "—"), fitting.map((pack) => el("option", { value: pack.uuid }, pack.full_name)));
  const move = () => {
    const pack = fitting.find(({ uuid }) => uuid === select.value);
    return pack ? moveTo(entry.id, pack) : select.focus();
  };
  const actions = [button(gettext("Send for this point"), move, "primary"), button(gettext("Refresh the list"), () => takeToField(() => {}))];
  return el("div", { class: "fields" }, field("point", gettext("Point"), select), el("div", { class: "actions" }, actions));
}

function refusalActions(entry) {
  const remove = async () => {
    if (!confirm(gettext("Delete this entry from the device for good? The server does not have it."))) return;
    await discard(entry.id);
    go(urls.outbox, { replace: true });
  };
  const again = button(gettext("Send again"), () => retry(entry.id));
  if (entry.refusal.photo) return [button(gettext("Send without this photo"), () => dropPhoto(entry.id, entry.refusal.photo), "primary"), again];
  const correct = !lacksPoint(entry.refusal.causes) && linkButton(gettext("Correct"), urls.correction(entry.id), "edit", "primary");
  return [correct, again, button(gettext("Delete"), remove, "danger")];
}

function deliveryNotice(entry, packs) {
  const [state, tone, word] = deliveryOf(entry);
  const page = KINDS[entry.kind].page(entry);
  const more = {
    sent: () => [" ", el("a", { href: page }, gettext("Open it on the site"))],
    waiting: () => [" ", link.stoppedBy ? gettext("It is safe on this device, and goes by itself when the server can be reached.") : ""],
    refused: () => [el("p", {}, refusalText(entry)), lacksPoint(entry.refusal.causes) && pointChooser(entry, packs), el("div", { class: "actions" }, refusalActions(entry))],
  }[state]();
  const element = notice(tone, el("strong", {}, `${word}.`), ...more);
  element.dataset.delivery = state;
  return element;
}

const lostText = () => gettext("The server was restored from a backup that lacked this entry, so this device sends it again.");

function verdictNotice({ verdict, card, findings = [] }) {
  if (!verdict) return null;
  const failed = [gettext("Out of norm"), ". ", card === 1 && gettext("Mend the point at once, or have it switched off.")];
  const element = verdict === "pass" ? notice("ok", el("strong", {}, `${gettext("In norm")}.`)) : notice("failed", el("strong", {}, failed), el("ul", {}, findings.map((text) => el("li", {}, text))));
  element.dataset.verdict = verdict;
  return element;
}

/** The same point's next card, or else the next point's. The card just done is not offered again. */
function nextTask(packs, entry) {
  const at = Math.max(0, packs.findIndex((pack) => pack.id === entry.point));
  const tasks = [...packs.slice(at), ...packs.slice(0, at)].flatMap((pack) => pressingCards(pack).map((card) => ({ pack, card })));
  return tasks.find(({ pack, card }) => pack.id !== entry.point || card !== entry.card);
}

export async function entryScreen({ signal }, id) {
  const find = () => transact(async (items) => (await items.get("outbox", id)) ?? items.get("sent", id), "readonly");
  const first = await find();
  if (!first) throw new Unavailable(404);
  // After a restore the entry may move to another point, and its point's id may be another's.
  const stationOf = async (entry) => {
    const pack = entry.point && (await get("point", entry.point));
    return pack && isAt(entry, pack) ? pack.station.id : null;
  };
  const body = await live(["outbox", "link", "point"], signal, async () => {
    const entry = (await find()) ?? first;
    const [stored, stationId] = await Promise.all([storedPoints(), stationOf(entry)]);
    const packs = stored.filter((pack) => pack.station.id === stationId);
    const next = nextTask(packs, entry);
    const onward = next && linkButton(say(gettext("Next: %(point)s, card %(card)s"), { point: next.pack.name, card: next.card }), urls.sheet(next.pack.id, next.card), "next", "primary wide onward");
    return [verdictNotice(entry), deliveryNotice(entry, stored), entry.wasLost && notice("info", lostText()), onward, packs.length > 0 && stationPanel(packs)];
  });
  // Once the entry has arrived, the server knows the station's real due dates.
  const stationId = await stationOf(first);
  if (stationId) send().then(() => link.stoppedBy || signal.aborted || takeStation(stationId));
  return [pageHead(first.title), body];
}

function entryRow(entry) {
  const [, tone, word] = deliveryOf(entry);
  const day = entry.typed && showDate(entry.typed.details.day);
  const about = [day, entry.wasLost && gettext("again, after the server's restore")].filter(Boolean).join(" · ");
  return rowLink(urls.entry(entry.id), entry.title, entry.refusal ? refusalText(entry) : about, badge(tone, word));
}

export async function draftsPanel() {
  const drafts = (await all("draft")).sort((a, b) => b.changedAt - a.changedAt);
  return drafts.length > 0 && panel(gettext("Drafts, not saved yet"), rows(drafts.map((draft) => rowLink(draft.url, draft.title, showDate(draft.details.day)))));
}

/** On a shared phone, a colleague's lost entries go again only under the colleague's own name. */
export async function colleaguesNotice() {
  const logins = (await unheardSinceRestore()).join(", ");
  return logins && notice("soon", say(gettext("The server was restored from a backup. Ask %(logins)s to sign in on this device: entries sent from here may be missing on the server."), { logins }));
}

export async function outboxScreen({ signal }) {
  const body = await live(["outbox", "link", "draft"], signal, async () => {
    const [entries, sent] = await Promise.all([waiting(), receipts()]);
    const ofOthers = await transact((items) => items.countOthers("outbox"), "readonly");
    // A restore ends every sign-in, and only the server can tell what it still has.
    const isUnsure = link.stoppedBy === "sign-in";
    return [
      entries.length > 0 && link.stoppedBy === "network" && notice("soon", gettext("The server is out of reach. Entries go by themselves when it is back and the app is open.")),
      entries.length ? panel(gettext("Waiting to be sent"), rows(entries.map(entryRow))) : empty("ok", isUnsure ? gettext("Nothing waits to be sent.") : gettext("Everything you saved has reached the server.")),
      await colleaguesNotice(),
      ofOthers > 0 && notice("info", gettext("Another person's entries wait on this device. They go when that person signs in here.")),
      await draftsPanel(),
      sent.length > 0 && panel(gettext("Sent lately"), rows(sent.map(entryRow))),
    ];
  });
  return [pageHead(gettext("Outbox"), { actions: [button(gettext("Send now"), send)] }), body];
}
