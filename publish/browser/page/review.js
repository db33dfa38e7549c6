// The review page: the questions that the reader has missed, from every chapter.

import { button, make } from "./dom.js";
import { transferControls } from "./panels.js";
import { ANSWERS, events, Store } from "./storage.js";

/** @import { Answer } from "./storage.js" */

const NOTHING = "There is nothing to review: you have missed no question in this browser.";

/**
 * @param {HTMLTemplateElement} template
 * @param {string} page
 * @param {Answer} answer
 * @param {() => void} refresh
 */
function entry(template, page, answer, refresh) {
  const store = new Store(ANSWERS, page);
  const item = make("li", {}, template.content.cloneNode(true));
  item.querySelector(".mcmc-again")?.addEventListener("click", () => {
    // What was written in words is kept. Any other answer would give the game away.
    const text = answer.kind === "words" ? answer.text : "";
    store.save({ ...answer, text, checked: false, done: false, retrying: true });
  });
  const remove = button("Take it off the list", () => {
    store.save({ ...answer, missed: false });
    refresh();
  });
  item.querySelector(".mcmc-answer-buttons")?.append(remove);
  return item;
}

/** @param {string} page */
const missed = (page) => new Store(ANSWERS, page).load().filter((answer) => answer.missed);

/** @param {Element} holder */
export function showReview(holder) {
  const summary = make("p", { role: "status", tabindex: "-1" });
  const list = make("ul");
  const { buttons, result } = transferControls();
  holder.replaceChildren(summary, list, make("div", { class: "mcmc-panel" }, ...buttons, result));

  function refresh() {
    const items = [...document.querySelectorAll("template")].flatMap((template) => {
      const { page, id } = template.dataset;
      const answer = page && missed(page).find((one) => one.id === id);
      const afterRemoval = () => {
        refresh();
        summary.focus({ preventScroll: true });
      };
      return answer ? [entry(template, page, answer, afterRemoval)] : [];
    });
    list.replaceChildren(...items);
    const count = items.length === 1 ? "1 question" : `${items.length} questions`;
    summary.textContent = items.length ? `You have ${count} to review.` : NOTHING;
    const mathJax = /** @type {any} */ (window).MathJax;
    mathJax?.startup?.promise?.then(() => mathJax.typesetPromise([list]));
  }
  refresh();
  addEventListener("pageshow", refresh); // Back may bring the page from memory
  addEventListener("storage", refresh);
  events.addEventListener("import", refresh);
}
