// The first word with the server, before anything is sent: its time, and whether it has been restored.

import { call } from "../rest.js";
import { confirmedIds, KEPT_MS, newestFirst, sendAgain } from "./sent.js";
import { all, announce, followLogin, get, ofOthers, put } from "./store.js";

// As many as an address holds.
const IDS_AT_ONCE = 80;
// A restore loses the latest entries first, so these few tell of one that left the epoch as it was.
const LATEST = 3;

/** @param {string[]} ids */
const ask = (ids) => call(`field/clock/?sent=${ids.join(",")}`);

/** Those of the outbox first: they were confirmed last. */
const confirmed = async () =>
  [...(await all("outbox")), ...newestFirst(await all("sent"))]
    .map(confirmedIds)
    .filter((ids) => ids.length > 0);

/** Gives the server's last answer. Unless that holds `now`, the server has not been heard out. */
export async function makeContact() {
  const latest = (await confirmed()).slice(0, LATEST).flat();
  const first = await ask(latest);
  if (!first.data?.now) return first;
  const { epoch, login, lacking = [] } = first.data;
  const known = await get("meta", "contact");
  if (known?.epoch === epoch && known?.login === login && lacking.length === 0) return first;

  await followLogin({ login, epoch }, known?.epoch && known.epoch !== epoch ? known.login : login);
  const ids = (await confirmed()).flat();
  const lost = [];
  for (let start = 0; start < ids.length; start += IDS_AT_ONCE) {
    const answer = await ask(ids.slice(start, start + IDS_AT_ONCE));
    if (!answer.data?.now) return answer;
    lost.push(...(answer.data.lacking ?? []));
  }
  await sendAgain(new Set(lost));
  await put("meta", "contact", { epoch, login });
  announce("outbox");
  return first;
}

/** The logins of those who sent entries from this device, and have not been here since a restore. */
export async function unheardSinceRestore() {
  const own = await get("meta", "contact");
  const [sent, meta] = await Promise.all([ofOthers("sent"), ofOthers("meta")]);
  const senders = new Set();
  for (const { owner, item } of sent) if (Date.now() - item.sentAt < KEPT_MS) senders.add(owner);
  const logins = [];
  for (const { owner, item } of meta) {
    if (own && senders.has(owner) && item?.login && item.epoch !== own.epoch) logins.push(item.login);
  }
  return logins;
}
