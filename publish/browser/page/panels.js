// What the page says about Python and the reader's work, outside the cells.

import { button, make } from "./dom.js";

/** @import { Chapter } from "./chapter.js" */

const HOMELESS =
  "The book has changed, and this work of yours fits none of its cells. " +
  "It is kept here, and in the download, until you discard it.";

export class Panels {
  #score = make("span");
  #homeless = make("div", { class: "mcmc-panel mcmc-homeless" });

  /**
   * @param {Chapter} chapter
   * @param {number | undefined} size The bytes that the first run downloads.
   * @param {() => void} download
   */
  constructor(chapter, size, download) {
    this.chapter = chapter;
    const first = document.querySelector(".mcmc-cell");
    if (!first) return;
    const cost = size ? ` The first run downloads Python (${Math.round(size / 1e6)} MB).` : "";
    const invitation = `You can edit and run the cells here, and this browser keeps your work.${cost}`;
    first.before(make("p", { class: "mcmc-invitation" }, invitation));

    const save = button("Download with my work", download);
    const panel = make("div", { class: "mcmc-panel" }, this.#score, save);
    const heading = document.querySelector("#exercises > h2");
    if (heading) heading.after(panel);
    else first.closest("article")?.append(panel);
  }

  /** @param {string} score */
  refresh(score) {
    this.#score.textContent = score;
    const entries = this.chapter.homeless.filter(({ code, base }) => code !== base);
    const parts = entries.flatMap((entry) => [
      make("pre", { tabindex: "0" }, entry.code),
      button("Discard", () => this.chapter.discard(entry)),
    ]);
    this.#homeless.replaceChildren(make("p", {}, HOMELESS), ...parts);
    if (!entries.length) this.#homeless.remove();
    else if (!this.#homeless.isConnected)
      document.querySelector("article section > h1")?.after(this.#homeless);
  }
}
