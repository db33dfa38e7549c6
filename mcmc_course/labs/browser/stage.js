// One column of a lab: its panels, the current frame's caption and its readouts.
import { element, say, scoped } from "./elements.js";
import { Figure } from "./figure.js";
import { latest, times } from "./marks.js";

/** @import { Look } from "./figure.js" */
/** @import { Shown } from "./types" */

export const FRAME_END = 0.999; // a paused frame shows all that happens within it

export class Stage {
  /** @type {Figure[]} */
  figures = [];
  /** @type {string[]} */
  captions = [];
  /** @type {{ cell: Element, texts: string[], starts: Float64Array | null }[]} */
  readouts = [];

  /** @param {Element} root */
  constructor(root) {
    this.grid = element("div", root, { className: "mcmc-panels" });
    this.caption = element("p", root, { className: "mcmc-caption" });
    this.footer = element("div", root, { className: "mcmc-footer" });
  }

  /** @param {Shown} shown */
  show({ scene, pool }) {
    for (const figure of this.figures.splice(scene.panels.length)) figure.root.remove();
    for (const [i, panel] of scene.panels.entries()) {
      this.figures[i] ??= new Figure(this.grid);
      this.figures[i].show(panel, pool);
    }
    this.footer.replaceChildren();
    const list = scene.readouts.length ? element("dl", this.footer) : this.footer;
    this.readouts = scene.readouts.map(({ label, scope, texts, start }) => {
      const tile = element("div", list);
      scoped(element("dt", tile), label, scope);
      return { cell: element("dd", tile), texts: pool[texts], starts: times(start, pool) };
    });
    for (const textContent of scene.notes) {
      element("p", this.footer, { className: "mcmc-note", textContent });
    }
    this.timeline = scene.timeline;
    this.captions = scene.timeline ? pool[scene.timeline.captions] : [];
    this.caption.hidden = !scene.timeline;
  }

  /** @param {number} clock @param {boolean} playing @param {Look} look */
  paint(clock, playing, look) {
    const end = this.captions.length - 1 + FRAME_END;
    const time = this.timeline ? Math.min(clock, end) : Number.POSITIVE_INFINITY;
    for (const figure of this.figures) figure.paint(time, look);
    this.caption.ariaLive = this.footer.ariaLive = playing ? "off" : "polite";
    say(this.caption, this.captions[Math.floor(time)] ?? "");
    for (const { cell, texts, starts } of this.readouts) {
      say(cell, texts[latest(starts, time)] ?? "–");
    }
  }
}
