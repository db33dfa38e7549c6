// Turns each question's dropdowns into a form. It needs no Python and no network.

import { button, make } from "./dom.js";
import { readNumber } from "./numbers.js";

/** @import { Answer } from "./storage.js" */

/**
 * @typedef {object} Described A question, as the build read it.
 * @property {string} id
 * @property {"predict" | "choice" | "number" | "words"} kind
 * @property {number} within
 * @property {{role: string, label: string, value: number | null}[]} dropdowns
 */

/**
 * @typedef {object} Judgement
 * @property {"right" | "wrong" | "open"} result An open one counts neither way.
 * @property {string} [remark] What to say, besides any reply that the author wrote.
 * @property {Element} [reply]
 */

/**
 * What was inside a dropdown, hidden until it is due.
 * @param {HTMLDetailsElement} details
 */
function unfold(details) {
  const content = [...details.childNodes].filter((node) => node.nodeName !== "SUMMARY");
  details.remove();
  return make("div", { class: "mcmc-reply" }, ...content);
}

/** What the four kinds share: the form, the saved answer, and the reply to it. */
class Question {
  form = make("form", { novalidate: "" });
  actions = make("p", { class: "mcmc-answer-buttons" });
  remark = make("p", { class: "mcmc-remark", role: "status" });

  /**
   * @param {Described} described
   * @param {HTMLElement} element
   * @param {(answer: Answer) => void} save
   */
  constructor(described, element, save) {
    const { id, kind, dropdowns } = described;
    this.id = id;
    this.element = element;
    this.save = save;
    /** @type {Answer} */
    this.answer = this.blank = {
      ...{ id, kind, text: "", checked: false },
      ...{ done: false, missed: false, retrying: false },
    };
    const all = [...element.querySelectorAll("details")];
    this.dropdowns = dropdowns.map((dropdown, i) => ({ ...dropdown, details: all[i] }));

    const asked = [...element.childNodes].filter((node) => node.nodeName !== "DETAILS");
    element.prepend(make("div", { id: `${id}-prompt` }, ...asked), this.form);
    element.setAttribute("role", "group");
    element.setAttribute("aria-labelledby", `${id}-prompt`);
    this.actions.append(make("button", { class: "mcmc-button" }, "Check"));
    this.form.append(this.actions, this.remark);
    this.form.addEventListener("input", () => this.update({ text: this.read(), checked: false }));
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.check();
    });
  }

  /** @returns {string} The answer that is on the screen. */
  read() {
    return "";
  }

  /** @param {string} _text */
  write(_text) {}

  /**
   * @param {string} _text
   * @returns {Judgement}
   */
  judge(_text) {
    return { result: "open" };
  }

  /** @param {string} role */
  dropdown(role) {
    return this.dropdowns.find((dropdown) => dropdown.role === role);
  }

  check() {
    const text = this.read();
    if (!text.trim()) this.remark.textContent = "Give your answer first.";
    else this.record(text, this.judge(text).result);
  }

  /**
   * Once a question is done, trying the other answers to see their replies costs nothing.
   * @param {string} text
   * @param {Judgement["result"]} result
   */
  record(text, result) {
    const { done, missed, retrying } = this.answer;
    /** @type {Partial<Answer>} */
    const changes = { text, checked: true };
    if (result === "right") Object.assign(changes, { done: true, missed: missed && !retrying });
    if (result === "wrong" && !done) changes.missed = true;
    if (result !== "open") changes.retrying = false;
    this.update(changes);
  }

  /** @param {Partial<Answer>} changes */
  update(changes) {
    this.show({ ...this.answer, ...changes });
    this.save(this.answer);
  }

  /** @param {Answer} answer */
  show(answer = this.blank) {
    this.answer = answer;
    if (this.read() !== answer.text) this.write(answer.text);
    // A new edition may have reworded the choice that was saved.
    const checked = answer.checked && this.read() === answer.text;
    const judgement = checked ? this.judge(answer.text) : undefined;
    this.element.dataset.result = judgement?.result ?? "";
    this.remark.textContent = judgement?.remark ?? "";
    for (const reply of this.element.querySelectorAll(".mcmc-reply")) {
      reply.classList.toggle("mcmc-due", reply === judgement?.reply);
    }
  }
}

class Choice extends Question {
  /** @param {ConstructorParameters<typeof Question>} given */
  constructor(...given) {
    super(...given);
    const offered = this.dropdowns.filter(({ role }) => role === "right" || role === "wrong");
    this.choices = offered.map(({ role, label, details }) => {
      const radio = make("input", { type: "radio", name: this.id, value: label });
      // Not every screen reader will take a name from a formula.
      if (/^\$[^$]*\$$/.test(label)) radio.setAttribute("aria-label", label.slice(1, -1));
      const text = make("span", {}, ...(details.querySelector("summary")?.childNodes ?? []));
      const reply = unfold(details);
      const row = make("div", { "data-role": role }, make("label", {}, radio, text), reply);
      return { right: role === "right", radio, reply, row };
    });
    const group = { role: "radiogroup", "aria-labelledby": `${this.id}-prompt` };
    const rows = this.choices.map(({ row }) => row);
    this.form.prepend(make("div", { ...group, "aria-live": "polite" }, ...rows));
    // MathJax makes each formula a stop for Tab, which would come between a choice and Check.
    this.form.addEventListener("focusin", () => {
      for (const formula of this.form.querySelectorAll("label mjx-container")) {
        formula.removeAttribute("tabindex");
      }
    });
    this.again = button("Start again", () => {
      this.update({ text: "", checked: false });
      this.choices[0].radio.focus();
    });
    this.actions.append(this.again);
  }

  read() {
    return this.choices.find(({ radio }) => radio.checked)?.radio.value ?? "";
  }

  /** @param {string} text */
  write(text) {
    for (const { radio } of this.choices) radio.checked = radio.value === text;
  }

  /**
   * @param {string} text
   * @returns {Judgement}
   */
  judge(text) {
    const choice = this.choices.find(({ radio }) => radio.value === text);
    return { result: choice?.right ? "right" : "wrong", reply: choice?.reply };
  }

  /** @param {Answer} [answer] */
  show(answer) {
    super.show(answer);
    this.again.hidden = !this.element.dataset.result;
  }
}

/** Any choice counts as done, and is followed by the reason. */
class Prediction extends Choice {
  /** @param {ConstructorParameters<typeof Question>} given */
  constructor(...given) {
    super(...given);
    const reveal = this.dropdown("Reveal");
    this.why = reveal && unfold(reveal.details);
    if (this.why) this.actions.before(make("div", { "aria-live": "polite" }, this.why));
  }

  /** @param {string} text */
  record(text) {
    this.update({ text, checked: true, done: true });
  }

  /** @param {Answer} [answer] */
  show(answer) {
    super.show(answer);
    if (!this.element.dataset.result) return;
    this.why?.classList.add("mcmc-due");
    this.choices.find(({ right }) => right)?.reply.classList.add("mcmc-due");
  }
}

class Numeric extends Question {
  box = make("input", { type: "text", autocomplete: "off", spellcheck: "false", maxlength: "60" });

  /** @param {ConstructorParameters<typeof Question>} given */
  constructor(...given) {
    super(...given);
    this.within = given[0].within;
    this.slips = this.dropdowns
      .filter(({ role }) => role === "slip")
      .map(({ value, label, details }) => {
        const reply = unfold(details);
        reply.dataset.label = label; // for print
        return { value, reply };
      });
    const within = this.within.toLocaleString("en", { maximumSignificantDigits: 6 });
    this.precision = `to within ${within}`;
    this.form.prepend(make("label", {}, `Your answer, ${this.precision}`, this.box));
    this.form.append(make("div", { "aria-live": "polite" }, ...this.slips.map((s) => s.reply)));
  }

  read() {
    return this.box.value;
  }

  /** @param {string} text */
  write(text) {
    this.box.value = text;
  }

  /**
   * @param {string} text
   * @returns {Judgement}
   */
  judge(text) {
    const readings = readNumber(text);
    const right = this.dropdown("Answer")?.value ?? Number.NaN;
    /** @type {(value: number | null, margin?: number) => boolean} */
    const near = (value, margin = this.within) =>
      readings.some((reading) => Math.abs(reading - (value ?? Number.NaN)) <= margin * 1.000001);

    if (!readings.length) {
      const remark = "That could not be read as one number. Write it as 0.25, 25% or 1/4.";
      return { result: "open", remark };
    }
    if (near(right)) return { result: "right", remark: "Right." };
    const slip = this.slips.find(({ value }) => near(value));
    if (slip) return { result: "wrong", remark: "Not quite.", reply: slip.reply };
    if (Math.abs(right) <= 1 && !text.includes("%") && near(100 * right, 100 * this.within)) {
      return { result: "open", remark: "If that is a percentage, add the % sign." };
    }
    if (near(right, 2 * this.within)) {
      const remark = `That is close, but not right ${this.precision}. Keep more digits as you work.`;
      return { result: "open", remark };
    }
    return { result: "wrong", remark: "Not quite. Go through your working, and try again." };
  }

  /** @param {Answer} [answer] */
  show(answer) {
    super.show(answer);
    const details = this.dropdown("Answer")?.details;
    const { done, missed, retrying } = this.answer;
    details?.classList.toggle("mcmc-early", retrying || !(done || missed));
    if (details) details.open = this.element.dataset.result === "right";
  }
}

/** No program can mark these, so the reader compares their answer with the solution. */
class InWords extends Question {
  box = make("textarea", { rows: "4" });
  printed = make("p", { class: "mcmc-printed" });

  /** @param {ConstructorParameters<typeof Question>} given */
  constructor(...given) {
    super(...given);
    this.form.prepend(make("label", {}, "Your answer, in your own words", this.box), this.printed);
    /** @type {(name: string, done: boolean) => HTMLElement} */
    const mark = (name, done) =>
      button(name, () => this.update({ checked: true, done, missed: !done, retrying: false }));
    this.had = mark("I had this", true);
    this.missed = mark("I missed something", false);
    this.solution = this.dropdown("Solution")?.details;
    this.solution?.append(make("p", { class: "mcmc-answer-buttons" }, this.had, this.missed));
  }

  read() {
    return this.box.value;
  }

  /** @param {string} text */
  write(text) {
    this.box.value = text;
  }

  check() {
    super.check();
    if (this.solution && this.answer.checked) this.solution.open = true;
  }

  /** @returns {Judgement} */
  judge() {
    const { done, missed, retrying } = this.answer;
    if (done) return { result: "right", remark: "You marked this as right." };
    if (missed && !retrying) return { result: "wrong", remark: "This is on your review page." };
    return { result: "open", remark: "Compare it with the solution, and say how you did." };
  }

  /** @param {Answer} [answer] */
  show(answer) {
    super.show(answer);
    const { text, done, missed, retrying } = this.answer;
    this.printed.textContent = text;
    this.had.setAttribute("aria-pressed", String(done));
    this.missed.setAttribute("aria-pressed", String(missed && !done && !retrying));
  }
}

const KINDS = { predict: Prediction, choice: Choice, number: Numeric, words: InWords };

/**
 * Make the forms. Gives the function that shows saved answers in them.
 * @param {Described[]} described
 * @param {(answer: Answer) => void} save
 * @returns {(answers: Answer[]) => void}
 */
export function askQuestions(described, save) {
  const questions = described.flatMap((one) => {
    const element = document.getElementById(one.id);
    return element ? [new KINDS[one.kind](one, element, save)] : [];
  });
  return (answers) => {
    for (const question of questions) {
      question.show(
        answers.find(({ id, kind }) => id === question.id && kind === question.blank.kind),
      );
    }
  };
}
