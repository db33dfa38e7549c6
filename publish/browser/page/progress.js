// The reader's progress through the book, in the sidebar and in words.

import { make } from "./dom.js";
import { Store, WORK } from "./storage.js";

/** @param {string} address */
function pageName(address) {
  return new URL(address).pathname.replace(/.*\/|\.html$/g, "");
}

/**
 * Mark each chapter in the sidebar, once the reader has solved anything.
 * @param {Record<string, number>} exercises The number on each page.
 * @returns {string} The total, as a sentence.
 */
export function showProgress(exercises) {
  /** @param {string} page */
  const solved = (page) => Math.min(new Store(WORK, page).countDone(), exercises[page]);
  const pages = Object.keys(exercises);
  const all = pages.reduce((sum, page) => sum + exercises[page], 0);
  const done = pages.reduce((sum, page) => sum + solved(page), 0);
  const total = `${done} of ${all} in the book`;

  for (const old of document.querySelectorAll(".mcmc-progress")) old.remove();
  const contents = document.querySelector(".bd-sidebar-primary .bd-docs-nav");
  if (!done || !contents) return total;
  contents.prepend(make("p", { class: "mcmc-progress" }, `Coding exercises solved: ${total}`));
  for (const link of contents.querySelectorAll("a")) {
    const page = pageName(link.href);
    if (!exercises[page] || !solved(page)) continue;
    const tick = solved(page) === exercises[page] ? "✓ " : "";
    const count = `${tick}${solved(page)}/${exercises[page]}`;
    link.append(make("span", { class: "mcmc-progress mcmc-badge", title: "Solved" }, count));
  }
  return total;
}
