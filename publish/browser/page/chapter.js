// A page's cells together: running them, saving them, and knowing which output is stale.

import { Cell } from "./cell.js";
import { make, megabytes } from "./dom.js";
import { place } from "./editions.js";
import { Stopped } from "./python.js";

/** @import { Outcome, Report, Source } from "../types" */
/** @import { Python } from "./python.js" */
/** @import { Entry, Store } from "./storage.js" */

/** @typedef {{codes: string[], needs: number[]}} Origin What an output was made from. */

/** @param {string[]} libraries */
const lacking = (libraries) =>
  `This cell needs ${libraries.join(" and ")}, which the page's Python does not have. ` +
  "It runs in the chapter's notebook; any output here is the book's own.";

export class Chapter {
  /** @type {Map<Cell, Origin>} For the cells that do not show their stored output. */
  #origins = new Map();
  /** @type {Map<Cell, Entry>} As they are in the store. */
  #saved = new Map();
  /** @type {Set<Cell>} Those whose work is only on the screen. */
  #unsaved = new Set();
  /** @type {Map<Cell, Promise<void>>} */
  #runs = new Map();
  /** @type {Entry[]} Saved work that fits no cell of this edition. */
  homeless = [];
  onChange = () => {};

  /**
   * @param {Source[]} sources
   * @param {Python} python
   * @param {Store} store
   * @param {() => void} onFocus
   */
  constructor(sources, python, store, onFocus) {
    this.python = python;
    this.store = store;
    this.needs = sources.map((source) => source.needs);
    /** @type {import("./cell.js").Actions} */
    const actions = {
      run: (cell) => this.run(cell),
      stop: () => python.stop(),
      reset: (cell) => this.reset(cell),
      change: (cell) => this.#save(cell),
      focus: onFocus,
      connectLab: (cell, holder, data) => {
        const edited = [cell.index, ...this.needs[cell.index]].some((i) => this.cells[i].edited);
        labs()?.connect(cell.element, holder, data, edited);
      },
    };
    this.cells = sources.map((source, index) => {
      const element = document.getElementById(`code-${source.id}`) ?? make("div");
      return new Cell(element, source, index, actions);
    });
    for (const cell of this.cells) this.#sayNothing(cell);
    this.#load();
    store.watch(() => this.#load());
    addEventListener("beforeunload", (event) => {
      if ([...this.#unsaved].some((cell) => cell.edited)) event.preventDefault();
    });
  }

  /** @param {Element} element */
  cellAround(element) {
    return this.cells.find((cell) => cell.element.contains(element));
  }

  /**
   * Settles when the cell has ended, well or not.
   * @param {Cell} cell
   */
  run(cell) {
    const run = this.#runs.get(cell) ?? this.#run(cell).finally(() => this.#runs.delete(cell));
    this.#runs.set(cell, run);
    return run;
  }

  /** @param {Cell} cell */
  async reset(cell) {
    if (cell.running) {
      this.python.stop();
      await this.#runs.get(cell);
    }
    const undo = cell.edited ? ["The book's code is back. Undo in the editor restores yours."] : [];
    cell.load(cell.source.code, cell.source.code, cell.passed);
    this.#restore(cell);
    labs()?.reset(cell.element);
    if (undo.length && !cell.source.lacks.length) cell.say(...undo);
    else this.#sayNothing(cell);
    this.#save(cell);
  }

  /** @param {Entry} entry */
  discard(entry) {
    this.store.replace(entry);
    this.homeless = this.homeless.filter((other) => other !== entry);
    this.onChange();
  }

  /** @param {Cell} cell */
  async #run(cell) {
    const sources = this.cells.map(({ code }) => code);
    const solutions = this.cells.map(({ source }) => source.tags.includes("solution"));
    const { ready, busy } = this.python;
    cell.setRunning(true);
    cell.output.begin();
    cell.say(!ready ? "Starting Python…" : busy ? "Waiting for Python…" : "Running…");
    this.#origins.set(cell, { codes: sources, needs: this.needs[cell.index] });
    this.#refresh();
    try {
      /** @type {Outcome} */
      const outcome = await this.python.submit(
        { type: "run", cells: { sources, solutions, wanted: cell.index } },
        (report) => this.#follow(cell, report),
      );
      this.needs = outcome.needs;
      this.#origins.set(cell, { codes: sources, needs: outcome.needs[cell.index] });
      this.#conclude(cell, outcome);
    } catch (error) {
      if (!(error instanceof Stopped)) this.#restore(cell);
      cell.say(/** @type {Error} */ (error).message);
    }
    cell.setRunning(false);
    cell.output.end();
    this.#refresh();
  }

  /**
   * @param {Cell} cell
   * @param {Report} report
   */
  #follow(cell, report) {
    if (report.kind === "progress") {
      // Only the size: a screen reader would read out every step of the progress.
      const { label, loaded, total } = report;
      cell.say(
        loaded < total ? `Downloading ${label}: ${megabytes(total)} MB…` : `Loading ${label}…`,
      );
    } else if (report.kind === "step") {
      const running = report.cell === cell.index ? "Running…" : "Running the cells that it needs…";
      cell.say(report.importing ? "Importing libraries…" : running);
    } else {
      cell.output.add(report);
    }
  }

  /**
   * @param {Cell} cell
   * @param {Outcome} outcome
   */
  #conclude(cell, { status, passed, cell: failed = cell.index, text = "" }) {
    const culprit = this.cells[failed];
    // The book's own cell may catch a failed import, and advise what only a notebook can do.
    if (status === "done" && !cell.edited && cell.source.lacks.length) status = "missing";
    if (status === "done") {
      // Where there is output to see, only a screen reader needs telling.
      cell.say(make("span", cell.output.isEmpty ? {} : { class: "visually-hidden" }, "Finished."));
      if (passed && cell.source.tags.includes("starter")) {
        cell.passed = true;
        this.#save(cell);
      }
    } else if (status === "missing" && !cell.edited && !culprit.edited) {
      this.#restore(cell);
      cell.say(lacking(cell.source.lacks.length ? cell.source.lacks : [text]));
    } else {
      const absent = `ModuleNotFoundError: the page's Python has no module named '${text}'. It has NumPy, SciPy, pandas and matplotlib.`;
      cell.output.add({ kind: "error", text: status === "missing" ? absent : text });
      const link = make("a", { href: `#${culprit.element.id}` }, "An earlier cell");
      link.onclick = () => culprit.element.querySelector("details")?.setAttribute("open", "");
      if (culprit === cell) cell.say("It raised an error.");
      else cell.say(link, ", which this one needs, raised an error.");
    }
  }

  /** @param {Cell} cell */
  #restore(cell) {
    cell.output.restore();
    this.#origins.delete(cell);
  }

  /** @param {Cell} cell */
  #sayNothing(cell) {
    cell.say(cell.source.lacks.length ? lacking(cell.source.lacks) : "");
  }

  #load() {
    const sources = this.cells.map(({ source }) => source);
    const { placed, homeless } = place(this.store.load(), sources);
    for (const cell of this.cells) {
      const entry = placed.get(cell.source);
      if (this.#unsaved.has(cell) || (!entry && !this.#saved.has(cell))) continue;
      // A cell that was passed and then reset follows the book into a new edition.
      const { code, base } =
        entry && entry.code !== entry.base
          ? entry
          : { code: cell.source.code, base: cell.source.code };
      cell.load(code, base, Boolean(entry?.passed));
      if (entry) this.#saved.set(cell, entry);
      else this.#saved.delete(cell);
    }
    this.homeless = homeless;
    this.#refresh();
  }

  /** @param {Cell} cell */
  #save(cell) {
    const { code, base, passed } = cell;
    const entry = { id: cell.source.id, base, code, passed };
    const old = this.#saved.get(cell) ?? entry;
    if (this.store.replace(old, cell.edited || passed ? entry : undefined)) {
      this.#saved.set(cell, entry);
      this.#unsaved.delete(cell);
    } else {
      this.#unsaved.add(cell);
    }
    this.#refresh();
  }

  #refresh() {
    const book = this.cells.map(({ source }) => source.code);
    for (const cell of this.cells) {
      const { codes, needs } = this.#origins.get(cell) ?? { codes: book, needs: cell.source.needs };
      const inputs = [cell.index, ...needs, ...this.needs[cell.index]];
      cell.refresh(inputs.filter((i) => this.cells[i].code !== codes[i]));
    }
    this.onChange();
  }
}

/** The labs' script, on a page that has a lab. */
function labs() {
  return /** @type {any} */ (window).mcmcLabs;
}
