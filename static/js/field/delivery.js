// Where an entry is on its way to the server, and what can be done about it.

import { el, notice } from "../dom.js";
import { eraseDraft } from "./draft.js";
import { checksOf } from "./effects.js";
import { refresh } from "./freshness.js";
import { KINDS } from "./kinds.js";
import { discard, dropPhoto, isOnlyHere, lacksPoint, link, moveTo, retry, send } from "./outbox.js";
import { button, field, linkButton, urls } from "./parts.js";
import { go } from "./router.js";

/** Its state, tone and word. @param {any} entry @param {boolean} isHeld */
export function deliveryOf(entry, isHeld) {
  if (entry.sentAt) return ["sent", "ok", gettext("Sent")];
  if (entry.refusal) return ["refused", "failed", gettext("Refused")];
  if (isHeld) return ["held", "overdue", gettext("Its correction is not finished")];
  return ["waiting", "soon", entry.isSaved ? gettext("Photos are waiting") : gettext("Waiting to be sent")];
}

const wrongClock = () => gettext("The device's clock was wrong. Check the date and the time.");

/** A refusal's causes by a form's controls. @param {any} entry @param {(key: string) => string} controlOf */
export function causesByControl({ refusal }, controlOf) {
  const causes = Object.entries(refusal?.causes ?? {}).map(([key, cause]) => [controlOf(key), cause]);
  if (refusal?.clock) causes.push(["day", wrongClock()]);
  return Object.fromEntries(causes);
}

/** @param {any} entry */
export function refusalText({ refusal }) {
  if (lacksPoint(refusal.causes)) {
    return gettext(
      "The server does not have this point, or it is no longer yours. If the point has been entered again, choose it.",
    );
  }
  if (refusal.clock) return wrongClock();
  return [...new Set(Object.values(refusal.causes))].join(" ");
}

/** For an entry whose point a restore has lost. Nothing is chosen for the person. @param {any} entry @param {any[]} packs */
function pointChooser(entry, packs) {
  const fitting = packs.filter((pack) => checksOf(entry).every(({ card }) => card in pack.cards));
  const options = fitting.map((pack) => el("option", { value: pack.uuid }, pack.full_name));
  const select = el("select", {}, el("option", { value: "" }, "—"), options);
  const move = () => {
    const pack = fitting.find(({ uuid }) => uuid === select.value);
    return pack ? moveTo(entry.id, pack) : select.focus();
  };
  const actions = [
    button(gettext("Send for this point"), move, "primary"),
    button(gettext("Refresh the list"), refresh),
  ];
  return el(
    "div",
    { class: "fields" },
    field("point", gettext("Point"), select),
    el("div", { class: "actions" }, actions),
  );
}

/** @param {any} entry */
function deleteButton(entry) {
  const remove = async () => {
    if (!confirm(gettext("Delete this entry from the device for good? The server does not have it."))) return;
    if (await discard(entry.id)) go(urls.outbox, { replace: true });
    else alert(gettext("This entry has gone to the server meanwhile. Correct or withdraw it on the site."));
  };
  return button(gettext("Delete"), remove, "danger");
}

/** @param {any} entry */
const correctButton = (entry, kind = "") =>
  linkButton(gettext("Correct"), urls.correction(entry.id), "edit", kind);

/** A correction of a record that was amended or voided meanwhile: no change to it can help. @param {any} entry */
const isOvertaken = ({ refusal }) => refusal.status === 409 && "amends" in refusal.causes;

/** @param {any} entry */
function aboutOvertaken(entry) {
  const url = urls.currentRecord(entry.body.amends);
  const current = linkButton(gettext("Open the current version"), url, null, "primary");
  return [el("p", {}, refusalText(entry)), el("div", { class: "actions" }, current, deleteButton(entry))];
}

/** @param {any} entry @param {any[]} packs */
function aboutRefused(entry, packs) {
  const { photo, causes } = entry.refusal;
  const isAdrift = Boolean(entry.point) && lacksPoint(causes);
  const again = button(gettext("Send again"), () => retry(entry.id));
  const actions = photo
    ? [button(gettext("Send without this photo"), () => dropPhoto(entry.id, photo), "primary"), again]
    : [!isAdrift && correctButton(entry, "primary"), again, deleteButton(entry)];
  return [
    el("p", {}, refusalText(entry)),
    isAdrift && pointChooser(entry, packs),
    el("div", { class: "actions" }, actions),
  ];
}

/** @param {any} entry */
function aboutHeld(entry) {
  const asItWas = button(gettext("Send it as it was"), () => eraseDraft(`entry/${entry.id}`).then(send));
  return [
    el("p", {}, gettext("It is not sent until you save the correction or give it up.")),
    el("div", { class: "actions" }, correctButton(entry, "primary"), asItWas),
  ];
}

/** @param {any} entry @param {any[]} packs @param {boolean} isHeld */
export function deliveryNotice(entry, packs, isHeld) {
  const [state, tone, word] = deliveryOf(entry, isHeld);
  const safe = gettext("It is safe on this device, and goes by itself when the server can be reached.");
  /** @type {Record<string, () => any[]>} */
  const more = {
    sent: () => [" ", el("a", { href: KINDS[entry.kind].page(entry) }, gettext("Open it on the site"))],
    waiting: () => [" ", link.stoppedBy && safe],
    held: () => aboutHeld(entry),
    refused: () => (isOvertaken(entry) ? aboutOvertaken(entry) : aboutRefused(entry, packs)),
  };
  const element = notice(tone, el("strong", {}, `${word}.`), ...more[state]());
  element.dataset.delivery = state;
  return element;
}

/** For an entry that only waits for a network. @param {any} entry */
export function changeActions(entry) {
  if (entry.sentAt || entry.refusal || entry.isSaved) return null;
  if (isOnlyHere(entry)) return el("div", { class: "actions" }, correctButton(entry), deleteButton(entry));
  const unsure = gettext(
    "The server may have it already. Once it is sent, correct or withdraw it on the site.",
  );
  return el("p", { class: "help" }, unsure);
}
