// What was typed and not yet saved, kept on the device for one person, point and card.

export class Draft {
  constructor(...identity) {
    this.key = ["sautops-draft", ...identity].join(":");
  }

  read() {
    try {
      return JSON.parse(localStorage.getItem(this.key));
    } catch {
      return null;
    }
  }

  /** Tells whether it was kept: a browser may forbid storage, or have none left. */
  write(content) {
    try {
      localStorage.setItem(this.key, JSON.stringify(content));
      return true;
    } catch {
      return false;
    }
  }

  remove() {
    if (this.read()) localStorage.removeItem(this.key);
  }
}
