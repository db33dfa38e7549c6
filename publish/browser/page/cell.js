// One code cell on the page: its editor, its buttons and the lines that say how it stands.

import { button, make } from "./dom.js";
import { Editor } from "./editor.js";
import { Output } from "./output.js";

/** @import { Source } from "../types" */

/**
 * @typedef {object} Actions
 * @property {(cell: Cell) => void} run
 * @property {() => void} stop
 * @property {(cell: Cell) => void} reset
 * @property {(cell: Cell) => void} change
 * @property {() => void} focus
 * @property {(cell: Cell, holder: HTMLElement, data: string) => void} connectLab
 */

const KEYS = "Shift-Enter runs. Esc, then Tab, leaves the editor.";
const STALE = "Out of date: the code has changed since this output was made.";
const STALE_ABOVE =
  "Out of date: a cell that this one needs has changed since this output was made.";
const REVISED = "The book's code for this cell has changed since you edited it:";

export class Cell {
  /** @type {Editor | undefined} */
  #editor;
  #status = make("p", { class: "mcmc-run-status", role: "status" });
  #stale = make("p", { class: "mcmc-stale", hidden: "" });
  #revision = make("div", { class: "mcmc-revised", hidden: "" });
  #badge = make("span", { class: "mcmc-badge", hidden: "" }, "✓ Solved");
  #stop;
  running = false;
  passed = false;

  /**
   * @param {HTMLElement} element
   * @param {Source} source
   * @param {number} index
   * @param {Actions} actions
   */
  constructor(element, source, index, actions) {
    this.element = element;
    this.source = source;
    this.index = index;
    this.actions = actions;
    this.code = source.code;
    /** The book's code from which the reader's was made. */
    this.base = source.code;

    const input = element.querySelector(".cell_input");
    const folded = source.tags.includes("hide-cell") && input?.parentElement;
    const box =
      element.querySelector(".cell_output") ??
      (folded || element).appendChild(make("div", { class: "cell_output" }));
    box.before(this.#status, this.#stale);
    this.output = new Output(/** @type {HTMLElement} */ (box), (holder, data) =>
      actions.connectLab(this, holder, data),
    );
    this.#stop = button("Stop", () => this.running && actions.stop());
    this.setRunning(false);
    if (input) this.#equip(input);
  }

  get edited() {
    return this.code !== this.source.code;
  }

  /** @param {Element} input */
  #equip(input) {
    const run = button("Run", () => this.actions.run(this));
    const reset = button("Reset", () => this.actions.reset(this));
    const keys = make("span", { class: "mcmc-run-keys", "aria-hidden": "true" }, KEYS);
    input.append(
      make("div", { class: "mcmc-run-buttons" }, run, this.#stop, reset, this.#badge, keys),
    );
    input.append(this.#revision);

    const mount = () => {
      const label = `Python code, cell ${this.index + 1}. ${KEYS}`;
      this.#editor = new Editor(this.code, label, {
        run: () => this.actions.run(this),
        focus: this.actions.focus,
        change: (code) => {
          if (code === this.code) return;
          this.code = code;
          this.actions.change(this);
        },
      });
      input.firstElementChild?.replaceWith(this.#editor.view.dom);
    };
    const fold = input.closest("details");
    if (!fold || fold.open) mount();
    else fold.addEventListener("toggle", mount, { once: true });
  }

  /**
   * @param {string} code
   * @param {string} base
   * @param {boolean} passed
   */
  load(code, base, passed) {
    const differs = code !== this.code;
    Object.assign(this, { code, base, passed });
    if (differs) this.#editor?.set(code);
  }

  /** @param {boolean} running */
  setRunning(running) {
    this.running = running;
    this.element.toggleAttribute("data-running", running);
    // Not `disabled`, which would take the keyboard's focus away.
    this.#stop.setAttribute("aria-disabled", String(!running));
  }

  /** @param {(Node | string)[]} parts */
  say(...parts) {
    if (parts.length === 1 && parts[0] === this.#status.textContent) return;
    this.#status.replaceChildren(...parts);
  }

  /** @param {number[]} changed The cells that differ from what made this one's output. */
  refresh(changed) {
    const stale = changed.length > 0 && !this.output.isEmpty && !this.running;
    this.element.toggleAttribute("data-edited", this.edited);
    this.element.toggleAttribute("data-stale", stale);
    this.#stale.hidden = !stale;
    this.#stale.textContent = stale ? (changed.includes(this.index) ? STALE : STALE_ABOVE) : "";
    this.#badge.hidden = !this.passed;
    this.#revision.hidden = !this.edited || this.base === this.source.code;
    if (!this.#revision.hidden && !this.#revision.hasChildNodes()) {
      const fresh = make("pre", { tabindex: "0" }, this.source.code);
      this.#revision.append(make("p", {}, REVISED), fresh);
    }
  }
}
