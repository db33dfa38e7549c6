// The reader's answers to the questions: one record in localStorage for each page.

/**
 * @typedef {object} Answer
 * @property {string} id The question's.
 * @property {string} kind
 * @property {string} text What was typed, or the label of the choice.
 * @property {boolean} checked Whether Check has been pressed on this text.
 * @property {boolean} done Whether it counts toward the reader's progress.
 * @property {boolean} missed Whether it belongs on the review page.
 * @property {boolean} retrying Whether the reader came back from that page to try again.
 */

const PREFIX = "mcmc-course/answers/";

/** @param {string} page @returns {Answer[]} */
export function readAnswers(page) {
  return JSON.parse(localStorage.getItem(PREFIX + page) ?? '{"answers": []}').answers;
}

/** @param {string} page @param {Answer} answer */
export function saveAnswer(page, answer) {
  const answers = [...readAnswers(page).filter(({ id }) => id !== answer.id), answer];
  localStorage.setItem(PREFIX + page, JSON.stringify({ version: 1, answers }));
}
