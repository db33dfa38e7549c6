// Makes a page's cells runnable. Nothing of Python is fetched until the reader wants it.

import { Banner } from "./banner.js";
import { Chapter } from "./chapter.js";
import { downloadWork, offerDownloads } from "./notebook.js";
import { Panels } from "./panels.js";
import { showProgress } from "./progress.js";
import { Python, Stopped } from "./python.js";
import { Store } from "./storage.js";

/** @import { Book, Source } from "../types" */

/** @type {Book} */
const book = /** @type {any} */ (document.currentScript).value;

/**
 * @param {string} page
 * @param {Source[]} sources
 */
function start(page, sources) {
  const banner = new Banner(() => python.stop());
  /** @type {Python} */
  const python = new Python(book.python, (report) => banner.show(python, report));
  /** @param {Error} error */
  const complain = (error) => error instanceof Stopped || banner.notify(error.message);

  let warmed = false;
  const warmUp = () => {
    // Once only: if it fails or is stopped, Run tries again and says why.
    if (!warmed && book.python) python.submit().catch(() => {});
    warmed = true;
  };
  const store = new Store(page, (text) => banner.notify(text));
  const chapter = new Chapter(sources, python, store, warmUp);
  const download = () => downloadWork(page, chapter).catch(complain);
  const panels = new Panels(chapter, book.python?.size, download);

  chapter.onChange = () => {
    const solved = chapter.cells.filter((cell) => cell.passed).length;
    const total = showProgress(book.exercises, { [page]: solved });
    const here = book.exercises[page];
    panels.refresh(here ? `Coding exercises solved: ${solved} of ${here} here, ${total}.` : "");
  };
  chapter.onChange();
  offerToLabs(chapter, python);
}

/**
 * What a lab calls in order to come alive.
 * @param {Chapter} chapter
 * @param {Python} python
 */
function offerToLabs(chapter, python) {
  /** @type {any} */ (window).mcmcPython = {
    /** @param {Element} element */
    canRun: (element) => chapter.cellAround(element)?.source.lacks.length === 0,
    /** @param {Element} element */
    run: async (element) => {
      const cell = chapter.cellAround(element);
      if (cell) await chapter.run(cell);
    },
    /** @type {(request: string, element?: Element) => Promise<string>} */
    ask: async (request, element) => {
      if (!python.ready) throw new Stopped("Python is not running.");
      const cell = element && chapter.cellAround(element)?.index;
      return python.submit({ type: "ask", request, cell });
    },
    stop: () => python.stop(),
  };
}

offerDownloads();
const described = document.getElementById("mcmc-cells")?.textContent;
if (described) {
  const { page, cells } = JSON.parse(described);
  start(page, cells);
} else {
  showProgress(book.exercises, {});
}
