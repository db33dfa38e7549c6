// The reader's answers to this page's questions: saving them, and adding them to the download.

import { askQuestions } from "./questions.js";
import { ANSWERS, Store } from "./storage.js";

/** @import { Notebook } from "./notebook.js" */
/** @import { Described } from "./questions.js" */
/** @import { Answer } from "./storage.js" */

export class Answers {
  onChange = () => {};

  /**
   * @param {string} page
   * @param {Described[]} questions
   */
  constructor(page, questions) {
    this.questions = questions;
    this.store = new Store(ANSWERS, page);
    const show = askQuestions(questions, (answer) => {
      this.store.save(answer);
      this.onChange();
    });
    show(this.store.load());
    this.store.watch(() => {
      show(this.store.load());
      this.onChange();
    });
  }

  /** What the reader wrote in words for a question that has gone, or an import displaced. */
  get homeless() {
    const asked = this.questions.filter(({ kind }) => kind === "words").map(({ id }) => id);
    const written = this.store.load().filter(({ kind, text }) => kind === "words" && text.trim());
    return written.filter(({ id }) => !asked.includes(id));
  }

  /** @param {Answer} answer */
  discard(answer) {
    this.store.change([], [answer]);
    this.onChange();
  }

  /**
   * Put each answer below its question, and in the metadata for a program to read.
   * @param {Notebook} notebook
   */
  addTo(notebook) {
    const given = this.store.load().filter(({ text }) => text.trim());
    if (!given.length) return;
    const homeless = this.homeless;
    const texts = new Map(given.map(({ id, text }) => [id, text]));
    // In one pass over the book's own text, so that no answer is ever searched as markup.
    const question = /<div class="mcmc-question \w+"[^>]* id="([\w-]+)"[\s\S]*?<\/div>/g;
    for (const cell of notebook.cells.filter(({ cell_type }) => cell_type === "markdown")) {
      const source = [cell.source].flat().join("");
      const answered = source.replace(question, (whole, id) => {
        const text = texts.get(id);
        return text ? `${whole}\n\n**Your answer:**\n\n${fenced(text)}` : whole;
      });
      if (answered !== source) cell.source = answered;
    }
    if (homeless.length) {
      const source = ["## Your other answers", ...homeless.map(({ text }) => fenced(text))];
      const cell = { id: "your-other-answers", cell_type: "markdown", metadata: {} };
      notebook.cells.push({ ...cell, source: source.join("\n\n") });
    }
    const answers = Object.fromEntries(texts);
    notebook.metadata.mcmc_course = { version: 1, page: this.store.page, answers };
  }
}

/**
 * Markdown that shows some text as it is, however many backticks it holds.
 * @param {string} text
 */
function fenced(text) {
  const runs = text.match(/`+/g) ?? [];
  const fence = "`".repeat(runs.reduce((most, run) => Math.max(most, run.length + 1), 3));
  return `${fence}text\n${text}\n${fence}`;
}
