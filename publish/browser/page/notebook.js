// Saves the students' notebook of this chapter, as it is or with the reader's work in it.

import { loadData, make } from "./dom.js";

/** @import { Chapter } from "./chapter.js" */

/**
 * @param {string} page
 * @returns {Promise<string>} The text of the page's notebook.
 */
function load(page) {
  return loadData(`notebooks/${page}.js`);
}

/**
 * @param {string} page
 * @param {string} text
 */
function save(page, text) {
  const file = new Blob([text], { type: "application/x-ipynb+json" });
  make("a", { href: URL.createObjectURL(file), download: `${page}.ipynb` }).click();
}

/** Make the header's menu save its files. Left alone, a browser shows a notebook as text. */
export function offerDownloads() {
  for (const link of document.querySelectorAll(".dropdown-download-buttons a")) {
    if (!(link instanceof HTMLAnchorElement)) continue;
    link.download = link.pathname.split("/").pop() ?? "";
    link.removeAttribute("target");
    // From disk, "download" is ignored for any file that the browser can show.
    const page = link.download.match(/(.*)\.ipynb$/)?.[1];
    if (page && location.protocol === "file:") {
      link.addEventListener("click", async (event) => {
        event.preventDefault();
        save(page, await load(page));
      });
    }
  }
}

/**
 * @param {string} page
 * @param {Chapter} chapter
 */
export async function downloadWork(page, chapter) {
  /** @type {{cells: {id: string, [key: string]: unknown}[]}} */
  const notebook = JSON.parse(await load(page));
  // Solutions are text in that notebook, so an edited one has no cell to go in.
  const left = chapter.homeless.filter(({ code, base }) => code !== base).map(({ code }) => code);
  for (const { source, code, edited } of chapter.cells) {
    if (!edited) continue;
    const cell = notebook.cells.find(
      ({ id, cell_type }) => id === source.id && cell_type === "code",
    );
    if (cell) cell.source = code;
    else left.push(code);
  }
  if (left.length) {
    const blocks = left.map((code) => `\`\`\`\`python\n${code}\n\`\`\`\``);
    const source = ["## Your other edits", ...blocks].join("\n\n");
    notebook.cells.push({ id: "your-other-edits", cell_type: "markdown", metadata: {}, source });
  }
  save(page, JSON.stringify(notebook, null, 1));
}
