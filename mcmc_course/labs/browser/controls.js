// A lab's controls in the page, as native inputs.
import { element } from "./elements.js";

/** @import { Control, Layout, Settings } from "./types" */

/**
 * @param {Element} parent @param {Control} control
 * @returns {HTMLInputElement | HTMLSelectElement}
 */
function field(parent, { title, labels, index, menu }) {
  const label = element("label", parent, { className: "mcmc-control" });
  element("span", label, { textContent: title });
  const input = label.appendChild(document.createElement(menu ? "select" : "input"));
  if (input instanceof HTMLInputElement) {
    input.type = "range";
    input.max = String(labels.length - 1);
    element("output", label);
  } else {
    input.append(...labels.map((text, i) => new Option(text, String(i))));
  }
  input.ariaLabel = title;
  input.value = String(index);
  return input;
}

export class Controls {
  /** @type {(shared: boolean) => void} Called as a control moves, of all columns or of one. */
  oninput = () => {};
  /** Called when the reader lets go of it. */
  onrest = () => {};

  /** @param {Layout} layout @param {Element} root @param {Element[]} views */
  constructor(layout, root, views) {
    this.layout = layout;
    const rows = [root, ...views].map((parent) => {
      const row = element("div", parent, { className: "mcmc-controls" });
      parent.prepend(row);
      return row;
    });
    this.inputs = layout.controls.map((control, i) => {
      const column = layout.views.findIndex((used) => used.includes(i));
      const input = field(rows[layout.shared.includes(i) ? 0 : column + 1], control);
      if (control.labels.length > 1) input.dataset.control = String(i);
      else input.parentElement?.remove(); // there is nothing to choose
      input.oninput = () => {
        this.resetFollowers(control.name);
        this.label();
        this.oninput(layout.shared.includes(i));
      };
      input.onchange = () => this.onrest();
      return input;
    });
    this.label();
  }

  get positions() {
    return this.inputs.map((input) => Number(input.value));
  }

  /** @returns {Settings} */
  get settings() {
    const { positions } = this;
    return Object.fromEntries(this.layout.controls.map((c, i) => [c.name, c.labels[positions[i]]]));
  }

  /**
   * Sets the controls named. What the lab does not offer is ignored.
   * @param {Settings} settings
   */
  set(settings) {
    const found = this.layout.controls.map((c) => c.labels.indexOf(settings[c.name]));
    for (const [i, position] of this.positions.entries()) {
      if (found[i] >= 0 && found[i] !== position) this.resetFollowers(this.layout.controls[i].name);
    }
    for (const [i, input] of this.inputs.entries()) {
      if (found[i] >= 0) input.value = String(found[i]);
    }
    this.label();
  }

  /** @param {string} name */
  resetFollowers(name) {
    for (const [i, { reset_by, index }] of this.layout.controls.entries()) {
      if (reset_by === name) this.inputs[i].value = String(index);
    }
  }

  label() {
    for (const [i, input] of this.inputs.entries()) {
      const text = this.layout.controls[i].labels[Number(input.value)];
      if (input.nextElementSibling)
        input.nextElementSibling.textContent = input.ariaValueText = text;
    }
  }
}
