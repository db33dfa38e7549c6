// The reader's work in localStorage: one record for each page.

/**
 * @typedef {object} Entry The reader's work on one cell.
 * @property {string} id The cell's id in its notebook.
 * @property {string} base The book's code at the time, by which a new edition is matched.
 * @property {string} code
 * @property {boolean} passed
 */

const PREFIX = "mcmc-course/work/";
const VERSION = 1;
const KEEP = "What is on the screen is safe until you leave: use “Download with my work”.";
const NOT_SAVED = `Your work cannot be saved: this browser's storage is full or switched off. ${KEEP}`;
const NEWER = `Your saved work is from a newer edition of the book. It is left as it is, and new edits are not saved. ${KEEP}`;
const DAMAGED = "Your saved work on this page could not be read. It has been set aside in";

class NewerFormat extends Error {}

/**
 * @param {string} page
 * @returns {Entry[]}
 */
function read(page) {
  const text = localStorage.getItem(PREFIX + page);
  if (text === null) return [];
  const record = JSON.parse(text);
  if (record?.version > VERSION) throw new NewerFormat();
  /** @param {any} entry */
  const sound = (entry) => ["id", "base", "code"].every((key) => typeof entry?.[key] === "string");
  if (!Array.isArray(record?.cells) || !record.cells.every(sound)) throw new SyntaxError();
  return record.cells;
}

/** @param {string} page */
export function countPassed(page) {
  try {
    return read(page).filter((entry) => entry.passed).length;
  } catch {
    return 0; // that page explains, when it is opened
  }
}

export class Store {
  /**
   * @param {string} page
   * @param {(text: string) => void} notify
   */
  constructor(page, notify) {
    this.page = page;
    this.notify = notify;
  }

  load() {
    try {
      return this.#read();
    } catch (error) {
      // That storage is off is no news to someone who only reads.
      if (error instanceof NewerFormat) this.notify(NEWER);
      return [];
    }
  }

  /**
   * Change one entry. The record is read afresh, since another tab may have changed it.
   * @param {Pick<Entry, "id" | "base">} old
   * @param {Entry} [entry] None, to remove it.
   * @returns {boolean} Whether it was saved.
   */
  replace(old, entry) {
    try {
      const cells = this.#read().filter(({ id, base }) => id !== old.id || base !== old.base);
      if (entry) cells.push(entry);
      const key = PREFIX + this.page;
      if (cells.length) localStorage.setItem(key, JSON.stringify({ version: VERSION, cells }));
      else localStorage.removeItem(key);
      return true;
    } catch (error) {
      this.notify(error instanceof NewerFormat ? NEWER : NOT_SAVED);
      return false;
    }
  }

  /** @param {() => void} listener Called when another tab changes this page's record. */
  watch(listener) {
    addEventListener("storage", ({ key }) => key === PREFIX + this.page && listener());
  }

  #read() {
    try {
      return read(this.page);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      const aside = `mcmc-course/unreadable/${this.page}`;
      localStorage.setItem(aside, localStorage.getItem(PREFIX + this.page) ?? "");
      localStorage.removeItem(PREFIX + this.page);
      this.notify(`${DAMAGED} the browser's local storage, as “${aside}”.`);
      return [];
    }
  }
}
