// Makes elements. All that comes from Python is set as text, and never as markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Element} parent
 * @param {Record<string, unknown>} [properties]
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, parent, properties = {}) {
  const made = parent.appendChild(document.createElement(tag));
  Object.assign(made, properties);
  return made;
}

/** @param {Element} parent @param {string} textContent @param {() => void} onclick */
export function button(parent, textContent, onclick) {
  return element("button", parent, { type: "button", textContent, onclick });
}

/**
 * A label, followed by a few words on what it covers.
 * @param {Element} parent @param {string} label @param {string} scope
 */
export function scoped(parent, label, scope) {
  parent.textContent = scope ? `${label} ` : label;
  if (scope) element("small", parent, { textContent: scope });
}

/**
 * Leaves an unchanged text alone, so that a screen reader does not repeat it.
 * @param {Element} target @param {string} text
 */
export function say(target, text) {
  if (target.textContent !== text) target.textContent = text;
}
