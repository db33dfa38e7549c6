// The reader's progress through the book, in the sidebar and in words.

import { make } from "./dom.js";
import { ANSWERS, Store, WORK } from "./storage.js";

/** @import { Book } from "../types" */
/** @import { Kind } from "./storage.js" */

/** @param {string} address */
function pageName(address) {
  return new URL(address).pathname.replace(/.*\/|\.html$/g, "");
}

/**
 * @param {string} label
 * @param {Kind<any>} kind
 * @param {Record<string, number>} offered How many there are on each page.
 */
function tally(label, kind, offered) {
  const pages = Object.keys(offered);
  const counts = pages.map((page) => Math.min(new Store(kind, page).countDone(), offered[page]));
  const done = Object.fromEntries(pages.map((page, i) => [page, counts[i]]));
  const [all, solved] = [Object.values(offered), counts].map((n) => n.reduce((a, b) => a + b, 0));
  return { label, offered, done, solved, total: `${solved} of ${all} in the book` };
}

/**
 * Mark each chapter in the sidebar, once the reader has done anything.
 * @param {Book} book
 * @param {string} here This page.
 * @returns {string} This page's progress, in sentences.
 */
export function showProgress(book, here = "") {
  const tallies = [
    tally("Coding exercises solved", WORK, book.exercises),
    tally("Questions done", ANSWERS, book.questions),
  ];
  for (const old of document.querySelectorAll(".mcmc-progress")) old.remove();
  const contents = document.querySelector(".bd-sidebar-primary .bd-docs-nav");
  if (contents && tallies.some(({ solved }) => solved)) {
    const lines = tallies.map(({ label, total }) => `${label}: ${total}`);
    contents.prepend(...lines.map((line) => make("p", { class: "mcmc-progress" }, line)));
    for (const link of contents.querySelectorAll("a")) {
      const page = pageName(link.href);
      const done = tallies.reduce((sum, one) => sum + (one.done[page] ?? 0), 0);
      const all = tallies.reduce((sum, one) => sum + (one.offered[page] ?? 0), 0);
      const look = { class: "mcmc-progress mcmc-badge", title: "Exercises and questions done" };
      if (done) link.append(make("span", look, `${done === all ? "✓ " : ""}${done}/${all}`));
    }
  }
  return tallies
    .filter(({ offered }) => offered[here])
    .map((one) => `${one.label}: ${one.done[here]} of ${one.offered[here]} here, ${one.total}.`)
    .join(" ");
}
