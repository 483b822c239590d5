// What was typed and not yet saved. Tabs that show the same form share one draft, and so one entry.

import { newId } from "../rest.js";
import { enqueue, isOnlyHere } from "./outbox.js";
import { announce, get, transact } from "./store.js";

/** Thrown when another tab has saved or erased the draft that this one shows. */
export class DraftGone extends Error {}

/** Thrown when the entry that a draft corrects has gone to the server. */
export class AlreadySent extends Error {}

export async function eraseDraft(key) {
  await transact((items) => items.remove("draft", key));
  announce("draft");
}

export class Draft {
  /** `initial()` gives the content that the first change starts from. */
  constructor(key, initial) {
    Object.assign(this, { key, initial, id: null, isSubmitted: false });
  }

  #checked(stored) {
    if (this.id && stored?.id !== this.id) throw new DraftGone();
    return stored;
  }

  async read() {
    const stored = this.#checked(await get("draft", this.key));
    this.id ??= stored?.id ?? null;
    return stored;
  }

  /** Changes the stored draft, not a copy from this tab, so that no tab writes over another's fields. */
  async change(mutate) {
    const content = await transact(async (items) => {
      const content = this.#checked(await items.get("draft", this.key)) ?? { format: 1, id: newId(), ...this.initial() };
      if (this.key === `entry/${content.id}` && !isOnlyHere(await items.get("outbox", content.id))) throw new AlreadySent();
      mutate(content);
      await items.put("draft", this.key, { ...content, changedAt: Date.now() });
      return content;
    });
    this.id = content.id;
    announce("draft");
    return content;
  }

  /**
   * Moves the draft into the outbox in one transaction. `entryOf(content)` makes the entry.
   * `restOf(content)` may give [key, content] of a new draft, for what the entry leaves out.
   */
  async submit(entryOf, restOf = () => null) {
    const id = await transact(async (items) => {
      const content = this.#checked(await items.get("draft", this.key));
      await items.remove("draft", this.key);
      const { photos, ...typed } = content;
      await enqueue(items, { ...entryOf(content), id: content.id, photos, typed, datedByClock: content.followsClock });
      const [key, rest] = restOf(content) ?? [];
      if (rest) {
        const other = await items.get("draft", key);
        await items.put("draft", key, { ...rest, id: newId(), ...other, readings: { ...rest.readings, ...other?.readings } });
      }
      return content.id;
    });
    this.isSubmitted = true;
    announce("draft");
    announce("outbox");
    return id;
  }

  erase() {
    return eraseDraft(this.key);
  }
}
