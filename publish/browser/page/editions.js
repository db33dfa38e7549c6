// Finds the cell that each piece of saved work belongs to, in this edition of the book.

/** @import { Source } from "../types" */
/** @import { Entry } from "./storage.js" */

/**
 * Whether two versions of a cell are plainly the same cell: they define a function of
 * the same name, or share most of their lines.
 * @param {string} before
 * @param {string} after
 */
function alike(before, after) {
  /** @type {(pattern: RegExp) => number} */
  const shared = (pattern) => {
    const [a, b] = [before, after].map((code) => new Set(code.match(pattern)));
    return [...a].filter((part) => b.has(part)).length / Math.max(a.size, b.size, 1);
  };
  return shared(/^def \w+/gm) > 0.5 || shared(/\S.*/g) > 0.5;
}

/**
 * An id alone is not trusted, since an author may have reused it for other code.
 * @param {Entry[]} entries
 * @param {Source[]} sources
 * @returns {{placed: Map<Source, Entry>, homeless: Entry[]}}
 */
export function place(entries, sources) {
  /** @type {((entry: Entry, source: Source) => boolean)[]} */
  const rules = [
    (entry, source) => entry.id === source.id && entry.base === source.code,
    (entry, source) => entry.base === source.code,
    (entry, source) => entry.id === source.id && alike(entry.base, source.code),
  ];
  const placed = new Map();
  const homeless = new Set(entries);
  for (const fits of rules) {
    for (const entry of homeless) {
      const found = sources.filter((source) => !placed.has(source) && fits(entry, source));
      if (found.length !== 1) continue;
      placed.set(found[0], entry);
      homeless.delete(entry);
    }
  }
  return { placed, homeless: [...homeless] };
}
