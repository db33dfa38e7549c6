// Scales a lab's plots so that it fits the screen, and scrolls to it.

const HEADER = 66; // what the book's own bar hides of the screen, with a margin
const [SMALLEST, LARGEST, PROJECTED] = [0.6, 1.28, 5];

/**
 * How far what must be seen together runs off the screen. On a phone that ends with the
 * first readouts, which lab.css puts just below the main picture.
 * @param {HTMLElement} root @param {HTMLElement} whole @param {boolean} full
 */
function excess(root, whole, full) {
  const footer = root.querySelector(".mcmc-footer");
  const narrow = footer && getComputedStyle(footer).getPropertyValue("--narrow");
  const last = narrow ? footer : root.lastElementChild;
  const top = whole.getBoundingClientRect().top - whole.scrollTop;
  const height = (last ?? root).getBoundingClientRect().bottom + 14 - top;
  const screen = Math.min(window.innerHeight, document.documentElement.clientHeight);
  return height - screen + (full ? 0 : HEADER);
}

/**
 * Scrolls as little as shows the whole lab. If it is taller than the screen, it shows the
 * top, where the controls and the main picture are.
 * @param {HTMLElement} lab @param {ScrollBehavior} behavior
 * @param {ScrollLogicalPosition} [block]
 */
export function bringIntoView(lab, behavior, block) {
  for (
    let fold = lab.closest("details");
    fold;
    fold = fold.parentElement?.closest("details") ?? null
  ) {
    fold.open = true;
  }
  const tall = lab.offsetHeight > window.innerHeight - HEADER;
  // The theme's own padding for headings is more than a phone can spare.
  const padding = Number.parseFloat(getComputedStyle(document.documentElement).scrollPaddingTop);
  lab.style.scrollMarginTop = `${HEADER - 8 - (padding || 0)}px`;
  lab.scrollIntoView({ behavior, block: block ?? (tall ? "start" : "nearest") });
}

/**
 * Finds the largest scale that fits. Unless it starts afresh it only shrinks, so that
 * the plots do not jump to and fro as a note comes and goes.
 * @param {HTMLElement} root @param {HTMLElement} whole The lab with all its controls.
 * @param {boolean} full @param {boolean} afresh
 */
export function fit(root, whole, full, afresh) {
  /** @param {number} zoom */
  const fits = (zoom) => {
    root.style.setProperty("--zoom", zoom.toFixed(3));
    return excess(root, whole, full) <= 0;
  };
  const current = Number(root.style.getPropertyValue("--zoom"));
  let high = (!afresh && current) || (full ? PROJECTED : LARGEST);
  if (fits(high)) return;
  let low = SMALLEST;
  while (high - low > 0.02) {
    const middle = (low + high) / 2;
    if (fits(middle)) low = middle;
    else high = middle;
  }
  fits(low);
}
