// What was typed and not yet saved. Tabs that show the same form share one draft, and so one entry.

import { newId } from "../rest.js";
import { enqueue } from "./outbox.js";
import { announce, get, transact } from "./store.js";

/** Thrown when another tab has saved or erased the draft that this one shows. */
export class DraftGone extends Error {}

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
      mutate(content);
      await items.put("draft", this.key, { ...content, changedAt: Date.now() });
      return content;
    });
    this.id = content.id;
    announce("draft");
    return content;
  }

  /** Moves the draft into the outbox in one transaction. `entryOf(content)` makes the entry. */
  async submit(entryOf) {
    const id = await transact(async (items) => {
      const content = this.#checked(await items.get("draft", this.key));
      await items.remove("draft", this.key);
      const { photos, ...typed } = content;
      await enqueue(items, { ...entryOf(content), id: content.id, photos, typed, datedByClock: content.followsClock });
      return content.id;
    });
    this.isSubmitted = true;
    announce("draft");
    announce("outbox");
    return id;
  }

  async erase() {
    await transact((items) => items.remove("draft", this.key));
    announce("draft");
  }
}
