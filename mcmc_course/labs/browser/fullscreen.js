// The view for a projector. Where a browser refuses full screen, it fills the window.
import { button, say } from "./elements.js";

export class FullScreen {
  on = false;
  requested = false;

  /**
   * @param {Element} bar @param {() => HTMLElement} whole The lab with all its controls.
   * @param {() => void} changed @param {AbortSignal} signal
   */
  constructor(bar, whole, changed, signal) {
    this.whole = whole;
    this.changed = changed;
    this.button = button(bar, "Full screen", () => this.toggle());
    const left = () => {
      if (document.fullscreenElement || !this.requested) return;
      this.requested = false;
      if (this.on) this.mark(false);
      else this.changed(); // only now does the window have its old size
    };
    document.addEventListener("fullscreenchange", left, { signal });
  }

  toggle() {
    this.mark(!this.on);
    if (this.on) {
      this.whole()
        .requestFullscreen?.()
        .catch(() => {});
    } else if (document.fullscreenElement) {
      document.exitFullscreen();
    }
  }

  /** @param {boolean} on */
  mark(on) {
    if (on === this.on) return;
    this.on = on;
    this.requested ||= on;
    this.whole().classList.toggle("mcmc-full", on);
    say(this.button, on ? "Leave full screen" : "Full screen");
    this.changed();
  }
}
