// The device's storage. Every item lies under [owner, kind, key], and only the owner's can be reached.
// What lies here must stay readable by every later version: see "Stored on the phone" in docs/develop/internals.md.

import { person } from "./person.js";

const DATABASE = "sautops";
const ITEMS = "items";
// The kinds that cannot be fetched again.
const ENTRIES = ["draft", "outbox", "sent", "sent-photo"];

const settled = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

let opening;

function open() {
  opening ??= (async () => {
    const request = indexedDB.open(DATABASE, 1);
    request.onupgradeneeded = () => request.result.createObjectStore(ITEMS);
    const database = await settled(request);
    // A phone may close the connection of a page that sleeps, and a newer version may need it closed.
    database.onclose = () => (opening = undefined);
    database.onversionchange = () => {
      database.close();
      opening = undefined;
    };
    return database;
  })().catch(() => null);
  return opening;
}

function onDisk(items) {
  return {
    get: (kind, key) => settled(items.get([person.id, kind, key])),
    all: (kind) => settled(items.getAll(IDBKeyRange.bound([person.id, kind], [person.id, kind, []]))),
    entries: async (kind) => {
      const range = IDBKeyRange.bound([person.id, kind], [person.id, kind, []]);
      const [keys, values] = await Promise.all([settled(items.getAllKeys(range)), settled(items.getAll(range))]);
      return keys.map((key, index) => [key[2], values[index]]);
    },
    put: (kind, key, value) => settled(items.put(value, [person.id, kind, key])),
    remove: (kind, key) => settled(items.delete([person.id, kind, key])),
    countOthers: async (kind) => (await settled(items.getAllKeys())).filter((key) => key[0] !== person.id && key[1] === kind).length,
    everyones: items,
  };
}

/** A deep copy, without `structuredClone`, which Chrome has only from 98. A photo's bytes are shared. */
export function copyOf(value) {
  if (Array.isArray(value)) return value.map(copyOf);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, copyOf(part)]));
}

// Where a browser forbids storage, an entry can still be sent from the open page.
const memory = {};
const inMemory = {
  get: async (kind, key) => copyOf(memory[kind]?.[key]),
  all: async (kind) => copyOf(Object.values(memory[kind] ?? {})),
  put: async (kind, key, value) => ((memory[kind] ??= {})[key] = copyOf(value)),
  entries: async (kind) => Object.entries(memory[kind] ?? {}),
  remove: async (kind, key) => delete memory[kind]?.[key],
  countOthers: async () => 0,
};

export const hasStorage = async () => Boolean(await open());

/** Runs `work(items)` in one transaction, and resolves once that is on disk. `work` may await only `items`. */
export async function transact(work, mode = "readwrite") {
  try {
    return await transactOnce(work, mode);
  } catch (error) {
    // Photos that the server has make way for what it has not.
    if (error?.name !== "QuotaExceededError" || !(await dropKeptPhotos())) throw error;
    return transactOnce(work, mode);
  }
}

/** Deletes these photos of sent entries, or everyone's. Gives how many there were. */
export const dropKeptPhotos = (/** @type {string[] | null} */ ids = null) =>
  transactOnce(async ({ everyones }) => {
    const keys = everyones ? await settled(everyones.getAllKeys()) : [];
    const unwanted = keys.filter(([, kind, id]) => kind === "sent-photo" && (!ids || ids.includes(id)));
    await Promise.all(unwanted.map((key) => settled(everyones.delete(key))));
    return unwanted.length;
  }, "readwrite");

/**
 * An account that a restore lost comes back under another id, and its old id may be someone else's now.
 * So entries follow the login: `formerLogin` is whose the items under this id were.
 */
export const followLogin = ({ login, epoch }, formerLogin) =>
  transact(async ({ everyones }) => {
    if (!everyones) return;
    const move = async (from, to, kinds) => {
      for (const key of await settled(everyones.getAllKeys(IDBKeyRange.bound([from], [from, []])))) {
        if (kinds.includes(key[1])) await settled(everyones.put(await settled(everyones.get(key)), [to, ...key.slice(1)]));
        await settled(everyones.delete(key));
      }
    };
    if (formerLogin !== login) {
      await move(person.id, `of ${formerLogin}`, ENTRIES);
      await settled(everyones.put({ login: formerLogin }, [`of ${formerLogin}`, "meta", "contact"]));
    }
    for (const key of await settled(everyones.getAllKeys())) {
      const isOthersContact = key[0] !== person.id && key[1] === "meta" && key[2] === "contact";
      const contact = isOthersContact && (await settled(everyones.get(key)));
      if (contact && contact.login === login && contact.epoch !== epoch) await move(key[0], person.id, ENTRIES);
    }
  });

async function transactOnce(work, mode) {
  const database = await open();
  if (!database) return work(inMemory);
  const transaction = database.transaction(ITEMS, mode, { durability: "strict" });
  const committed = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  const [result] = await Promise.all([work(onDisk(transaction.objectStore(ITEMS))), committed]);
  return result;
}

export const get = (kind, key) => transact((items) => items.get(kind, key), "readonly");
/** Whoever's they are: they may be this person's, from before a restore. */
export const holdsEntries = () =>
  transact(async ({ everyones, all }) => {
    if (!everyones) return (await all("sent")).length > 0;
    return (await settled(everyones.getAllKeys())).some(([, kind]) => kind === "sent" || kind === "outbox");
  }, "readonly");
/** The items of a kind that other people keep on this device, each with its owner. */
export const ofOthers = (/** @type {string} */ kind) =>
  transact(async ({ everyones }) => {
    const keys = everyones ? await settled(everyones.getAllKeys()) : [];
    const theirs = keys.filter((key) => key[0] !== person.id && key[1] === kind);
    return Promise.all(theirs.map(async (key) => ({ owner: key[0], item: await settled(everyones.get(key)) })));
  }, "readonly");
export const all = (kind) => transact((items) => items.all(kind), "readonly");
export const put = (kind, key, value) => transact((items) => items.put(kind, key, value));

const otherTabs = "BroadcastChannel" in globalThis ? new BroadcastChannel(DATABASE) : null;
const changes = new EventTarget();
otherTabs?.addEventListener("message", ({ data }) => changes.dispatchEvent(new CustomEvent(data, { detail: "elsewhere" })));

/** Tells this tab and the others that items of a kind have changed. */
export function announce(kind) {
  otherTabs?.postMessage(kind);
  changes.dispatchEvent(new CustomEvent(kind));
}

export function onChange(kind, listener, signal) {
  changes.addEventListener(kind, (event) => listener({ elsewhere: Boolean(event.detail) }), { signal });
}
