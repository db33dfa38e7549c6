// What the page says about Python and the reader's work, outside the cells.

import { button, make } from "./dom.js";
import { canSave } from "./storage.js";
import { exportWork, importWork } from "./transfer.js";

/** @import { Answers } from "./answers.js" */
/** @import { Work } from "./work.js" */

const HOMELESS =
  "This work of yours is in none of the cells or questions, because the book has changed or an import " +
  "brought a second version. It is kept here, and in the download, until you discard it.";
const KEPT = "You can edit and run the cells here, and this browser keeps your work.";
const NOT_KEPT =
  "You can edit and run the cells here, but this browser's storage is full or switched off, " +
  "so export your work before you leave.";
const FRAGILE =
  "Your work is kept only in this browser. Safari deletes it after a week without a visit, and " +
  "closing a private window deletes it too. Export it to keep a copy, or to use another browser.";

/** The buttons that export and import all work, and a line for what came of that. */
export function transferControls() {
  const result = make("p", { role: "status" });
  const chooser = make("input", { type: "file", accept: ".json,application/json", hidden: "" });
  chooser.addEventListener("change", async () => {
    const file = chooser.files?.[0];
    if (file) result.textContent = await importWork(file);
    chooser.value = ""; // so that the same file can be chosen again
  });
  const save = button("Export all my work", () => {
    result.textContent = exportWork();
  });
  return { buttons: [save, button("Import work", () => chooser.click()), chooser], result };
}

export class Panels {
  #score = make("p");
  #homeless = make("div", { class: "mcmc-panel mcmc-homeless" });

  /**
   * @param {Work} work
   * @param {Answers} answers
   * @param {number | undefined} size The bytes that the first run downloads.
   * @param {{download: () => void, restart: () => void}} on
   */
  constructor(work, answers, size, on) {
    this.work = work;
    this.answers = answers;
    const first = document.querySelector(".mcmc-cell");
    if (!first) return;
    const saves = canSave();
    const cost = size ? ` The first run downloads Python (${Math.round(size / 1e6)} MB).` : "";
    const link = make("a", { href: "#my-work" }, "Export your work, or restart Python.");
    first.before(make("p", { class: "mcmc-invitation" }, saves ? KEPT : NOT_KEPT, cost, " ", link));

    const { buttons, result } = transferControls();
    const restart = button("Restart Python", () => {
      on.restart();
      result.textContent = "Python has been restarted. Your code is as it was.";
    });
    const download = button("Download with my work", on.download);
    const panel = make("div", { class: "mcmc-panel", id: "my-work" }, this.#score);
    panel.append(download, ...buttons, restart, result);
    if (saves) panel.append(make("p", { class: "mcmc-small" }, FRAGILE));
    const heading = document.querySelector("#exercises > h2");
    if (heading) heading.after(panel);
    else first.closest("article")?.append(panel);
  }

  /** @param {string} score */
  refresh(score) {
    this.#score.textContent = score;
    /** @type {(text: string, discard: () => void) => Element[]} */
    const offer = (text, discard) => [
      make("pre", { tabindex: "0" }, text),
      button("Discard", discard),
    ];
    const { work, answers } = this;
    const parts = [
      ...work.homeless.flatMap((entry) => offer(entry.code, () => work.discard(entry))),
      ...answers.homeless.flatMap((entry) => offer(entry.text, () => answers.discard(entry))),
    ];
    this.#homeless.replaceChildren(make("p", {}, HOMELESS), ...parts);
    if (!parts.length) this.#homeless.remove();
    else if (!this.#homeless.isConnected)
      document.querySelector("article section > h1")?.after(this.#homeless);
  }
}
