// Renders the Markdown and mathematics that a cell displays.

import { Marked } from "marked";
import { make, staticUrl } from "./dom.js";

const MATH =
  /^(?:\$\$([\s\S]+?)\$\$|\\\[([\s\S]+?)\\\]|(\\begin\{([\w*]+)\}[\s\S]+?\\end\{\4\})|\$(?=\S)([^$]*[^$\s])\$(?!\d)|\\\((.+?)\\\))/;

// Mathematics is taken out first, or its backslashes and stars would be read as Markdown.
const marked = new Marked({
  extensions: [
    {
      name: "math",
      level: "inline",
      start: (/** @type {string} */ text) => text.match(/\$|\\[[(]|\\begin/)?.index,
      tokenizer(/** @type {string} */ text) {
        const [raw, dollars, brackets, environment, , dollar, round] = text.match(MATH) ?? [];
        const shown = dollars ?? brackets ?? environment;
        const tex = shown ? `\\[${shown}\\]` : `\\(${dollar ?? round}\\)`;
        return raw ? { type: "math", raw, tex } : undefined;
      },
      renderer: (/** @type {any} */ { tex }) => make("span", { class: "math" }, tex).outerHTML,
    },
  ],
});

/**
 * @param {string} markdown
 * @returns {string} HTML, which has yet to be made safe.
 */
export function toHtml(markdown) {
  return marked.parse(markdown, { async: false });
}

/** @type {Promise<unknown> | undefined} */
let loading;

/**
 * Only a page with mathematics of its own has loaded MathJax already.
 * @param {HTMLElement} holder
 */
export async function typeset(holder) {
  const formulas = [...holder.querySelectorAll(".math")];
  if (!formulas.length) return;
  const page = /** @type {any} */ (window);
  if (!page.MathJax?.startup?.promise) {
    loading ??= new Promise((resolve) => {
      page.MathJax = { startup: { typeset: false } };
      const script = make("script", { src: staticUrl("mathjax/tex-chtml-full.js") });
      script.onload = resolve;
      document.head.append(script);
    });
    await loading;
  }
  await page.MathJax.startup.promise;
  await page.MathJax.typesetPromise(formulas);
  // TeX's \href would let a link past the sanitizer.
  for (const link of holder.querySelectorAll(".math a")) link.removeAttribute("href");
}
