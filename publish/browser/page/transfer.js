// All of the reader's work as one file, to keep or to take to another browser.

import { saveFile } from "./dom.js";
import { entriesOf, events, KINDS, pagesWith, recordOf, Store } from "./storage.js";

/** @import { Kind } from "./storage.js" */

const FORMAT = "mcmc-course-work";
const VERSION = 1;
const MOST_BYTES = 20e6;
const NOTHING = "Nothing was imported.";
const NOT_OURS = `That file is damaged, or was not made by “Export all my work”. ${NOTHING}`;
const NEWER = `That file is from a newer edition of the book. ${NOTHING}`;

/** @type {(count: number) => string} */
const pieces = (count) => (count === 1 ? "1 piece of work" : `${count} pieces of work`);

/** @returns {string} What was done, as a sentence. */
export function exportWork() {
  /** @type {Record<string, Record<string, object>>} */
  const records = {};
  let count = 0;
  for (const kind of KINDS) {
    records[kind.name] = {};
    for (const page of pagesWith(kind).sort()) {
      const entries = new Store(kind, page).load();
      if (entries.length) records[kind.name][page] = recordOf(kind, entries);
      count += entries.length;
    }
  }
  if (!count) return "This browser holds no work to export yet.";
  const name = `${FORMAT}-${new Date().toISOString().slice(0, 10)}.json`;
  saveFile(name, JSON.stringify({ format: FORMAT, version: VERSION, records }, null, 1));
  return `Exported ${pieces(count)}, as ${name}.`;
}

/**
 * All of a file is checked before any of it is used.
 * @param {File} file
 * @returns {Promise<[Store<any>, any[]][] | string>} Each record's entries, or the fault.
 */
async function read(file) {
  try {
    const { format, version, records } = JSON.parse(await file.slice(0, MOST_BYTES).text());
    if (format !== FORMAT || !(version >= 1)) return NOT_OURS;
    if (version > VERSION) return NEWER;
    /** @type {[Store<any>, any[]][]} */
    const found = [];
    for (const [name, pages] of Object.entries(records)) {
      const kind = KINDS.find((each) => each.name === name);
      if (!kind) return NEWER;
      for (const [page, record] of Object.entries(pages)) {
        if (record?.version > 1) return NEWER;
        if (!/^[\w-]+$/.test(page)) return NOT_OURS;
        found.push([new Store(kind, page), entriesOf(kind, record)]);
      }
    }
    return found;
  } catch {
    return NOT_OURS;
  }
}

/**
 * Of two versions of an entry, whether the file's is the one to use.
 * @param {Kind<any>} kind
 * @param {any} theirs
 * @param {any} mine
 */
function supersedes(kind, theirs, mine) {
  const same = kind.content(theirs) === kind.content(mine);
  if (same && kind.isDone(theirs) !== kind.isDone(mine)) return kind.isDone(theirs);
  return theirs.time > mine.time; // false if either has no time
}

/**
 * Add a file's work to this browser's. No code is run.
 * @param {File} file
 * @returns {Promise<string>} What was done, in sentences.
 */
export async function importWork(file) {
  const records = await read(file);
  if (typeof records === "string") return records;
  let [taken, kept, saved] = [0, 0, true];
  const withRivals = new Set();
  for (const [store, entries] of records) {
    const { kind } = store;
    const here = new Map(store.load().map((entry) => [kind.key(entry), entry]));
    const added = [];
    for (const theirs of entries) {
      const mine = here.get(kind.key(theirs));
      const take = !mine || supersedes(kind, theirs, mine);
      if (take) added.push(theirs);
      taken += Number(take);
      if (!mine || kind.content(mine) === kind.content(theirs)) continue;
      kept += Number(!take);
      const rival = kind.setAside(take ? mine : theirs);
      if (rival) {
        added.push(rival);
        withRivals.add(store.page);
      }
    }
    if (added.length && !store.change(added)) saved = false;
  }
  events.dispatchEvent(new Event("import"));
  const rivals = [...withRivals].join(", ");
  return [
    taken ? `Imported ${pieces(taken)}.` : "The file had nothing newer than this browser has.",
    kept && `For ${pieces(kept)}, this browser's own version was kept.`,
    rivals && `Where two versions differ, the other is shown at the top of its page: ${rivals}.`,
    !saved && "Not all of it could be saved in this browser, so keep the file.",
  ]
    .filter(Boolean)
    .join(" ");
}
