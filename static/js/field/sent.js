// What the server has confirmed. It is kept for a while, because a restored server may have lost it.

import { dropKeptPhotos, transact } from "./store.js";

export const KEPT_MS = 30 * 86_400_000;
const MOST_PHOTO_BYTES = 500 * 2 ** 20;
// Of what the browser allows the site. The rest is for entries that are not sent yet.
const PHOTOS_SHARE = 0.5;

/**
 * @typedef {{id: string, size?: number, bytes?: ArrayBuffer, isSent?: boolean}} Photo
 * @typedef {{id: string, photos: Photo[], sentAt?: number, turn?: number, place?: number, body?: object,
 *   isSaved?: boolean}} Entry
 */

/** Newest first. A receipt of an earlier release has no `turn`. @param {Entry[]} sent */
export const newestFirst = (sent) =>
  sent.sort((a, b) => (b.turn ?? 0) - (a.turn ?? 0) || (b.sentAt ?? 0) - (a.sentAt ?? 0));

/** The ids that the server said it had stored. @param {Entry} entry */
export const confirmedIds = (entry) =>
  entry.body && entry.isSaved
    ? [entry.id, ...entry.photos.filter((photo) => photo.isSent).map((photo) => photo.id)]
    : [];

/**
 * Inside a transaction. Photos lie apart, so that reading the list stays cheap.
 * @param {any} items @param {Entry} entry @param {number} sentAt @param {boolean} withPhotos
 */
export async function keepSent(items, entry, sentAt, withPhotos) {
  const turn = (newestFirst(await items.all("sent"))[0]?.turn ?? 0) + 1;
  for (const { id, bytes } of withPhotos ? entry.photos : []) await items.put("sent-photo", id, bytes);
  const photos = entry.photos.map(({ bytes, ...about }) => ({ ...about, size: bytes?.byteLength }));
  await items.put("sent", entry.id, { ...entry, photos, sentAt, turn });
}

/** Puts back into the outbox, ahead of what waits there, whatever the server lacks. @param {Set<string>} lacking */
export const sendAgain = (lacking) =>
  transact(async (/** @type {any} */ items) => {
    /** @param {Entry} entry */
    const isLost = (entry) => confirmedIds(entry).some((id) => lacking.has(id));
    /** @param {Entry} entry */
    const unsent = (entry) => ({
      ...entry,
      photos: entry.photos.map((photo) => ({ ...photo, isSent: photo.isSent && !lacking.has(photo.id) })),
      isSaved: !lacking.has(entry.id),
      wasLost: true,
    });
    /** @type {Entry[]} */
    const waiting = await items.all("outbox");
    for (const entry of waiting.filter(isLost)) await items.put("outbox", entry.id, unsent(entry));
    let place = Math.min(0, ...waiting.map((entry) => entry.place ?? 0));
    for (const entry of newestFirst(await items.all("sent")).filter(isLost)) {
      const photos = [];
      for (const photo of entry.photos) {
        const bytes = await items.get("sent-photo", photo.id);
        await items.remove("sent-photo", photo.id);
        if (bytes) photos.push({ ...photo, bytes });
      }
      await items.remove("sent", entry.id);
      await items.put("outbox", entry.id, { ...unsent({ ...entry, photos }), sentAt: null, place: --place });
    }
  });

/** Call it only when the server is known to have everything. @param {number} now */
export async function forgetOld(now) {
  const { quota = Number.POSITIVE_INFINITY } = (await navigator.storage?.estimate?.()) ?? {};
  let room = Math.min(MOST_PHOTO_BYTES, quota * PHOTOS_SHARE);
  /** @type {string[]} */
  const unwanted = [];
  await transact(async (/** @type {any} */ items) => {
    for (const entry of newestFirst(await items.all("sent"))) {
      const isOld = now - (entry.sentAt ?? 0) > KEPT_MS;
      if (isOld) await items.remove("sent", entry.id);
      for (const photo of entry.photos ?? []) {
        room -= photo.size ?? 0;
        if (isOld || room < 0) unwanted.push(photo.id);
      }
    }
  });
  if (unwanted.length > 0) await dropKeptPhotos(unwanted);
}
