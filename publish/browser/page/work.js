// The reader's edits to this page's cells: saving them, and undoing their replacement.

import { place } from "./editions.js";
import { digest, notes, Store, WORK } from "./storage.js";

/** @import { Cell } from "./cell.js" */
/** @import { Entry, Verdict } from "./storage.js" */

const MOST_UNDONE = 10;
const EARLIER = "Passed. Run the cell again to see the check's report.";

/**
 * A record of the first edition says only whether a cell passed.
 * @param {Entry} entry
 * @returns {Verdict | undefined}
 */
function verdictIn(entry) {
  if (typeof entry.verdict?.text === "string") return entry.verdict;
  if (!WORK.isDone(entry)) return undefined;
  return { text: EARLIER, passed: true, code: digest(entry.code), above: {} };
}

export class Work {
  /** @type {Map<Cell, Entry>} As they are in the store. */
  #saved = new Map();
  /** @type {Entry[]} Saved work that is in no cell of this edition. */
  homeless = [];

  /**
   * @param {string} page
   * @param {Cell[]} cells
   * @param {() => void} onChange
   */
  constructor(page, cells, onChange) {
    this.cells = cells;
    this.onChange = onChange;
    this.store = new Store(WORK, page);
    /** By cell, what Reset has replaced. It lasts as long as the tab. */
    this.replaced = notes("sessionStorage", `undo/${page}`);
    this.store.watch(() => this.load());
  }

  load() {
    const entries = this.store.load();
    const edits = entries.filter(({ code, base }) => code !== base);
    const { placed, homeless } = place(
      edits.filter(({ aside }) => !aside),
      this.cells.map(({ source }) => source),
    );
    for (const cell of this.cells) {
      const entry = placed.get(cell.source);
      if (entry) {
        cell.load({ ...entry, verdict: verdictIn(entry) });
        this.#saved.set(cell, entry);
      } else if (this.#saved.delete(cell)) {
        cell.load(cell.original);
      }
    }
    this.homeless = [...homeless, ...edits.filter(({ aside }) => aside)];
    this.onChange();
  }

  /** @param {Cell} cell */
  save(cell) {
    const { code, base, passed, verdict } = cell;
    const entry = { id: cell.source.id, base, code, passed, verdict, time: Date.now() };
    this.store.change(cell.edited ? [entry] : [], [this.#saved.get(cell) ?? entry]);
    if (cell.edited) this.#saved.set(cell, entry);
    else this.#saved.delete(cell);
    this.onChange();
  }

  /** @param {Entry} entry */
  discard(entry) {
    this.store.change([], [entry]);
    this.load();
  }

  /**
   * Put other code in a cell, keeping the reader's for `undo`.
   * @param {Cell} cell
   * @param {string} code
   */
  replace(cell, code) {
    const earlier = this.#earlier(cell);
    if (cell.edited && cell.code !== code) earlier.push(cell.version);
    this.#put(cell, { ...cell.original, code, verdict: cell.verdict }, earlier);
  }

  /** @param {Cell} cell */
  canUndo(cell) {
    return this.#earlier(cell).length > 0;
  }

  /**
   * What has been typed since is not lost either: a further Undo brings it back.
   * @param {Cell} cell
   */
  undo(cell) {
    const earlier = this.#earlier(cell);
    const version = earlier.pop();
    if (cell.edited) earlier.unshift(cell.version);
    if (version) this.#put(cell, version, earlier);
  }

  /**
   * @param {Cell} cell
   * @returns {Cell["version"][]}
   */
  #earlier(cell) {
    const versions = this.replaced.values[cell.source.id];
    return Array.isArray(versions) ? versions.filter(({ code }) => code !== cell.code) : [];
  }

  /**
   * @param {Cell} cell
   * @param {Cell["version"]} version
   * @param {Cell["version"][]} earlier
   */
  #put(cell, version, earlier) {
    this.replaced.values[cell.source.id] = earlier.slice(-MOST_UNDONE);
    this.replaced.keep();
    cell.load(version);
    this.save(cell);
  }
}
