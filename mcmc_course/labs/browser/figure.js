// One panel: a title, a canvas over a matplotlib backdrop, and a legend.
import { element, scoped } from "./elements.js";
import { decode, paintMark } from "./marks.js";
import { themed } from "./theme.js";

/** @import { Panel, Pool } from "./types" */
/** @typedef {{ dark: boolean, resolution: number }} Look */

export class Figure {
  /** @param {Element} parent */
  constructor(parent) {
    this.root = element("figure", parent);
    this.title = element("figcaption", this.root);
    const plot = element("div", this.root, { className: "mcmc-plot" });
    this.image = element("img", plot, { alt: "", className: "dark-light" });
    this.canvas = element("canvas", plot, { role: "img" });
    this.legend = element("div", this.root, { className: "mcmc-legend" });
  }

  /** @param {Panel} panel @param {Pool} pool */
  show(panel, pool) {
    this.panel = panel;
    this.root.className = `mcmc-${panel.shape}`;
    this.canvas.ariaLabel = panel.title;
    scoped(this.title, panel.title, panel.scope);
    this.legend.replaceChildren();
    for (const { glyph, color, alpha, label } of panel.legend) {
      const key = element("span", this.legend);
      const symbol = element("i", key, { ariaHidden: "true" });
      symbol.dataset.glyph = glyph;
      symbol.style.opacity = String(alpha);
      symbol.style.setProperty("--light", color);
      symbol.style.setProperty("--dark", themed(color, true));
      key.append(label);
    }
    [this.image.width, this.image.height] = panel.size;
    const [left, top, across, down] = panel.box;
    const rims = {
      left,
      top,
      right: panel.size[0] - left - across,
      bottom: panel.size[1] - top - down,
    };
    for (const [side, rim] of Object.entries({ ...rims, tall: panel.size[1] })) {
      this.root.style.setProperty(`--${side}`, String(rim / across)); // for lab.css to crop
    }
    if (this.backdrop !== pool[panel.backdrop]) {
      this.backdrop = String(pool[panel.backdrop]);
      this.image.src = `data:image/svg+xml,${encodeURIComponent(this.backdrop)}`;
    }
    this.marks = panel.marks.map((mark) => decode(mark, pool));
  }

  /** @param {number} time @param {Look} look */
  paint(time, { dark, resolution }) {
    const pen = this.canvas.getContext("2d");
    if (!pen || !this.panel) return;
    const [width, height] = this.panel.size;
    if (this.canvas.height !== height * resolution) {
      Object.assign(this.canvas, { width: width * resolution, height: height * resolution });
    }
    pen.save();
    pen.scale(resolution, resolution);
    pen.clearRect(0, 0, width, height);
    pen.beginPath();
    pen.rect(...this.panel.box);
    pen.clip();
    for (const mark of this.marks ?? []) paintMark(pen, mark, time, dark);
    pen.restore();
  }

  /**
   * Where a click fell, in shares of the two axes, if it fell within them.
   * @param {MouseEvent} event @returns {[number, number] | null}
   */
  locate(event) {
    if (event.target !== this.canvas || !this.panel) return null;
    const [left, top, width, height] = this.panel.box;
    const frame = this.canvas.getBoundingClientRect();
    const scale = this.panel.size[0] / frame.width;
    const across = ((event.clientX - frame.left) * scale - left) / width;
    const up = 1 - ((event.clientY - frame.top) * scale - top) / height;
    return Math.min(across, up) >= 0 && Math.max(across, up) <= 1 ? [across, up] : null;
  }
}
