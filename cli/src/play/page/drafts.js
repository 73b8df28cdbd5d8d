// What has been made of each start. The browser stores it, so that neither a reload nor another start loses anything.
//
// A tab's own storage comes first, so that two tabs keep their own edits. A new tab takes those that were made last.

/** @import { Start } from "./server.js" */

/**
 * @typedef {object} Stored Only what differs from the start, so that the rest follows the files on the disk.
 * @property {string} base The root's text when it was first edited.
 * @property {[name: string, text: string][]} texts
 * @property {{ input: string, notation: string } | null} typed
 * @property {string} entry
 */

/** @typedef {"sessionStorage" | "localStorage"} Shelf */

/** @type {Shelf[]} */
const SHELVES = ["sessionStorage", "localStorage"];

/**
 * A browser may forbid storage.
 * @param {Shelf} shelf
 * @param {string} key
 */
function read(shelf, key) {
  try {
    return window[shelf].getItem(key);
  } catch {
    return null;
  }
}

/**
 * Says whether it was allowed, and there was room.
 * @param {Shelf} shelf
 * @param {string} key
 * @param {string} value
 */
function write(shelf, key, value) {
  try {
    window[shelf].setItem(key, value);
    return true;
  } catch {
    return false;
  }
}

export const chosenStart = {
  get: () => read("sessionStorage", "start") ?? "",
  /** @param {string} name */
  set: (name) => write("sessionStorage", "start", name),
};

export class Draft {
  /**
   * @param {Start} start
   * @param {string | null} path Of the user's own grammar.
   */
  constructor(start, path) {
    this.start = start;
    this.key = `draft ${path ?? start.root}`;
    /** @type {Partial<Stored>} */
    const stored = JSON.parse(read("sessionStorage", this.key) ?? read("localStorage", this.key) ?? "{}");
    /** The root and each file that has been edited, by their names. */
    this.texts = new Map([[start.root, start.text], ...(stored.texts ?? [])]);
    this.base = this.texts.get(start.root) === start.text ? start.text : stored.base;
    this.input = (stored.typed ?? start).input;
    this.notation = (stored.typed ?? start).notation;
    this.entry = stored.entry ?? "";
    /** @type {Map<string, string>} */
    this.downloaded = new Map();
    this.isStored = true;
  }

  editedTexts() {
    return Array.from(this.texts).filter(([name, text]) => name !== this.start.root || text !== this.start.text);
  }

  hasOwnInput() {
    return this.input !== this.start.input || this.notation !== this.start.notation;
  }

  isEdited() {
    return this.editedTexts().length > 0 || this.hasOwnInput();
  }

  /** Whether the edits hide a newer text on the disk. */
  isOutdated() {
    return this.base !== this.start.text;
  }

  /** Storage belongs to the address, and the next server may have another port. */
  couldBeLost() {
    return !this.isStored || this.editedTexts().some(([name, text]) => this.downloaded.get(name) !== text);
  }

  store() {
    const typed = this.hasOwnInput() ? { input: this.input, notation: this.notation } : null;
    const stored = { base: this.base, texts: this.editedTexts(), typed, entry: this.entry };
    const [whole, withoutInput] = [stored, { ...stored, typed: null }].map((part) => JSON.stringify(part));
    this.isStored = true;
    for (const shelf of SHELVES) {
      if (!write(shelf, this.key, whole)) {
        this.isStored = false;
        write(shelf, this.key, withoutInput);
      }
    }
  }

  discard() {
    this.texts = new Map([[this.start.root, this.start.text]]);
    this.base = this.start.text;
    this.input = this.start.input;
    this.notation = this.start.notation;
    this.store();
  }
}
