// The keys that drive a lab while the focus is in it, or while it fills the screen.
import { say } from "./elements.js";

/** @import { Card } from "./card.js" */

const ALL_KEYS = "Space: play or pause. → and ←: step. Home: reset. Esc: leave.";
const SPARE_KEYS = "Page Down and Page Up: step. Esc: leave.";

/** In full screen the keys are the player's, unless the reader has reached a control by Tab. */
export class Keyboard {
  tabbed = false;

  /** @param {Card} card @param {AbortSignal} signal */
  constructor(card, signal) {
    this.card = card;
    card.root.addEventListener("keydown", (event) => this.press(event, false), { signal });
    /** @param {KeyboardEvent} event */
    const anywhere = (event) => {
      if (event.key === "Tab") this.setTabbed(true);
      else if (card.screen.on && !this.tabbed) this.press(event, true);
    };
    window.addEventListener("keydown", anywhere, { signal, capture: true });
    window.addEventListener("pointerdown", () => this.setTabbed(false), { signal, capture: true });
  }

  /** @param {boolean} tabbed */
  setTabbed(tabbed) {
    const { player, hint } = this.card;
    this.tabbed = tabbed;
    say(hint, !player.timeline ? "Esc: leave." : tabbed ? SPARE_KEYS : ALL_KEYS);
  }

  /** @param {KeyboardEvent} event @param {boolean} overrule Whether a control loses its keys. */
  press(event, overrule) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { player, screen, root } = this.card;
    // The book's theme turns the page on an arrow key, unless the lab keeps it.
    if (event.key.startsWith("Arrow") && !overrule) event.stopPropagation();
    const focus = !overrule && event.target instanceof Element ? event.target.localName : "";
    /** @type {Record<string, () => void>} */
    const actions = screen.on ? { Escape: () => screen.toggle() } : {};
    if (player.timeline) {
      if (focus !== "button" && focus !== "select") actions[" "] = () => player.toggle();
      if (focus !== "input" && focus !== "select") {
        actions.ArrowRight = () => player.step(1);
        actions.ArrowLeft = () => player.step(-1);
        actions.Home = () => player.reset();
      }
      if (screen.on) {
        // These are what a presenter's remote sends.
        actions.PageDown = () => player.step(1);
        actions.PageUp = () => player.step(-1);
      }
    }
    if (!Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    if (overrule) root.focus({ preventScroll: true }); // or a button takes the key's release
    actions[event.key]();
  }
}
