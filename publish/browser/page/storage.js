// What the reader has done, in localStorage: one record of each kind for each page.

/**
 * @typedef {object} Entry The reader's work on one cell.
 * @property {string} id The cell's id in its notebook.
 * @property {string} base The book's code at the time, by which a new edition is matched.
 * @property {string} code
 * @property {boolean} passed Whether the exercise's check passed this very code.
 * @property {Verdict} [verdict] The latest, which may be on other code.
 * @property {boolean} [aside] Whether it lost its cell to another version, in an import.
 * @property {number} [time] When it was saved, in milliseconds since 1970.
 */

/**
 * @typedef {object} Verdict
 * @property {string} text
 * @property {boolean} passed
 * @property {string} code The digest of the code that was judged.
 * @property {Record<string, string>} above Those of the edited cells above it, by id.
 */

/**
 * @typedef {object} Answer The reader's answer to one question.
 * @property {string} id The question's.
 * @property {string} kind
 * @property {string} text What was typed, or the label of the choice.
 * @property {boolean} checked Whether Check has been pressed on this text.
 * @property {boolean} done Whether it counts toward the reader's progress.
 * @property {boolean} missed Whether it belongs on the review page.
 * @property {boolean} retrying Whether the reader came back from that page to try again.
 */

/**
 * A kind of record. Saving, progress, export and import know no more of it than this.
 * @template T
 * @typedef {object} Kind
 * @property {string} name A page's record is kept under `mcmc-course/<name>/<page>`.
 * @property {string} field The record's list of entries.
 * @property {(entry: any) => boolean} isSound Whether something that was read is an entry.
 * @property {(entry: T) => string} key What an entry replaces another by.
 * @property {(entry: T) => string} content What the reader wrote.
 * @property {(entry: T) => boolean} isDone Whether it counts toward progress.
 * @property {(entry: T) => T | undefined} setAside Any copy to keep, when an import has a rival.
 */

/** @type {Kind<Entry>} */
export const WORK = {
  name: "work",
  field: "cells",
  isSound: (entry) => ["id", "base", "code"].every((key) => typeof entry?.[key] === "string"),
  key: ({ id, base }) => `${id}\n${base}`,
  content: ({ code }) => code,
  // The first edition left `passed` set when a cell was reset.
  isDone: ({ passed, code, base, aside }) => passed === true && code !== base && !aside,
  setAside: (entry) => ({ ...entry, id: `${entry.id}-${digest(entry.code)}`, aside: true }),
};

/** @type {Kind<Answer>} */
export const ANSWERS = {
  name: "answers",
  field: "answers",
  isSound: (entry) => ["id", "kind", "text"].every((key) => typeof entry?.[key] === "string"),
  key: ({ id }) => id,
  content: ({ text }) => text,
  isDone: ({ done }) => done === true,
  setAside: (entry) =>
    entry.kind === "words" && entry.text.trim()
      ? { ...entry, id: `${entry.id}/${digest(entry.text)}`, done: false, missed: false }
      : undefined,
};

/** @type {Kind<any>[]} All that is exported and imported. */
export const KINDS = [WORK, ANSWERS];

const VERSION = 1;
const KEEP = "It is safe only until you leave this page: use “Export all my work”.";
const NOT_SAVED = `Your work cannot be saved: this browser's storage is full or switched off. ${KEEP}`;
const NEWER = `Your saved work is from a newer edition of the book. It is left as it is, and new work is not saved. ${KEEP}`;
const DAMAGED = "Some of your saved work could not be read. It has been set aside in";

class NewerFormat extends Error {}

/** @type {Map<string, Map<string, any>>} By record, the changes that could not be saved. */
const unsaved = new Map();
/** @type {Set<string>} */
const said = new Set();
let askedToPersist = false;

/** Sends "notice", with a sentence as its detail, and "import". */
export const events = new EventTarget();

/** @param {string} text */
function sayOnce(text) {
  if (!said.has(text)) events.dispatchEvent(new CustomEvent("notice", { detail: text }));
  said.add(text);
}

addEventListener("beforeunload", (event) => {
  if ([...unsaved.values()].some((changes) => [...changes.values()].some(Boolean))) {
    event.preventDefault();
  }
});

/**
 * A short stand-in for some text, to tell later whether it has changed.
 * @param {string} text
 */
export function digest(text) {
  let hash = 0xcbf29ce484222325n; // FNV-1a
  for (const byte of new TextEncoder().encode(text)) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return hash.toString(36);
}

export function canSave() {
  try {
    localStorage.setItem("mcmc-course/trial", "x".repeat(1000));
    localStorage.removeItem("mcmc-course/trial");
    return true;
  } catch {
    return false;
  }
}

/**
 * The entries of a record, once it is known to be sound.
 * @template T
 * @param {Kind<T>} kind
 * @param {any} record
 * @returns {T[]}
 */
export function entriesOf(kind, record) {
  if (record?.version > VERSION) throw new NewerFormat();
  const entries = record?.[kind.field];
  if (!Array.isArray(entries) || !entries.every(kind.isSound)) throw new SyntaxError();
  return entries;
}

/** @type {<T>(kind: Kind<T>, entries: T[]) => object} */
export const recordOf = (kind, entries) => ({ version: VERSION, [kind.field]: entries });

/**
 * The pages that have a record of this kind.
 * @param {Kind<any>} kind
 */
export function pagesWith(kind) {
  const keys = new Set(unsaved.keys());
  try {
    for (const key of Object.keys(localStorage)) keys.add(key);
  } catch {
    // Storage is off, so there is only what this page holds.
  }
  const prefix = `mcmc-course/${kind.name}/`;
  return [...keys].filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length));
}

/**
 * One page's record of one kind. What cannot be saved is held until the page is left.
 * @template T
 */
export class Store {
  /**
   * @param {Kind<T>} kind
   * @param {string} page
   */
  constructor(kind, page) {
    this.kind = kind;
    this.page = page;
    this.key = `mcmc-course/${kind.name}/${page}`;
  }

  /** @returns {T[]} */
  load() {
    try {
      return this.#withUnsaved(this.#read());
    } catch (error) {
      // That storage is off is no news to someone who only reads.
      if (error instanceof NewerFormat) sayOnce(NEWER);
      return this.#withUnsaved([]);
    }
  }

  /** How many entries count toward progress. A record at fault is left for its own page. */
  countDone() {
    let entries = /** @type {T[]} */ ([]);
    try {
      entries = entriesOf(this.kind, JSON.parse(localStorage.getItem(this.key) ?? "null"));
    } catch {}
    return this.#withUnsaved(entries).filter(this.kind.isDone).length;
  }

  /**
   * Save an entry, with the time, in place of any that has its key.
   * @param {T} entry
   */
  save(entry) {
    return this.change([{ ...entry, time: Date.now() }]);
  }

  /**
   * The record is read afresh, since another tab may have changed it.
   * @param {T[]} added
   * @param {T[]} removed
   * @returns {boolean} Whether it was saved.
   */
  change(added, removed = []) {
    const changes = unsaved.get(this.key) ?? new Map();
    for (const entry of removed) changes.set(this.kind.key(entry), null);
    for (const entry of added) changes.set(this.kind.key(entry), entry);
    unsaved.set(this.key, changes);
    try {
      const entries = this.#withUnsaved(this.#read());
      const text = JSON.stringify(recordOf(this.kind, entries));
      if (entries.length) localStorage.setItem(this.key, text);
      else localStorage.removeItem(this.key);
    } catch (error) {
      sayOnce(error instanceof NewerFormat ? NEWER : NOT_SAVED);
      return false;
    }
    unsaved.delete(this.key);
    // Unless it agrees to this, a browser may clear a site's storage to make room.
    if (!askedToPersist) navigator.storage?.persist?.().catch(() => {});
    askedToPersist = true;
    return true;
  }

  /** @param {() => void} listener Called when another tab, or an import, changes it. */
  watch(listener) {
    addEventListener("storage", ({ key }) => key === this.key && listener());
    addEventListener("pageshow", ({ persisted }) => persisted && listener());
    events.addEventListener("import", listener);
  }

  /** @param {T[]} entries */
  #withUnsaved(entries) {
    const changes = unsaved.get(this.key) ?? new Map();
    const kept = entries.filter((entry) => !changes.has(this.kind.key(entry)));
    return /** @type {T[]} */ ([...kept, ...[...changes.values()].filter(Boolean)]);
  }

  #read() {
    const text = localStorage.getItem(this.key);
    try {
      return text === null ? [] : entriesOf(this.kind, JSON.parse(text));
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      const aside = `mcmc-course/unreadable/${this.kind.name}/${this.page}`;
      localStorage.setItem(aside, text ?? "");
      localStorage.removeItem(this.key);
      sayOnce(`${DAMAGED} the browser's local storage, as “${aside}”.`);
      return [];
    }
  }
}

/**
 * Notes that are only a convenience, so that failing to keep them needs no telling.
 * @param {"localStorage" | "sessionStorage"} area
 * @param {string} name
 */
export function notes(area, name) {
  const key = `mcmc-course/${name}`;
  /** @type {Record<string, any>} */
  let values = {};
  try {
    values = { ...JSON.parse(window[area].getItem(key) ?? "{}") };
  } catch {}
  const keep = () => {
    try {
      window[area].setItem(key, JSON.stringify(values));
    } catch {}
  };
  return { values, keep };
}
