// The strip at the foot of the window: what Python is doing, and notices.

import { button, make, megabytes } from "./dom.js";

/** @import { Progress, Report } from "../types" */

/** @param {Progress} progress */
function describeProgress({ label, loaded, total }) {
  return `Downloading ${label}: ${megabytes(loaded)} of ${megabytes(total)} MB`;
}

export class Banner {
  #text = make("span");
  #bar = make("progress", { "aria-label": "Download" });
  #notices = make("div", { role: "alert" });
  #activity;

  /** @param {() => void} stop */
  constructor(stop) {
    const halt = button("Stop Python", stop);
    this.#activity = make("div", { class: "mcmc-strip", hidden: "" }, this.#text, this.#bar, halt);
    document.body.append(make("div", { class: "mcmc-banner" }, this.#notices, this.#activity));
  }

  /**
   * @param {{busy: boolean, ready: boolean}} python
   * @param {Report} [report]
   */
  show({ busy, ready }, report) {
    const loading = report?.kind === "progress" && report.loaded < report.total;
    this.#activity.hidden = !busy;
    // Short work is over before the strip fades in.
    this.#activity.classList.toggle("mcmc-late", ready);
    this.#bar.hidden = !loading;
    if (loading) this.#bar.value = report.loaded / report.total;
    const working = ready ? "Python is working…" : "Starting Python…";
    const text = loading ? describeProgress(report) : working;
    if (this.#text.textContent !== text) this.#text.textContent = text;
  }

  /** @param {string} text */
  notify(text) {
    if (this.#notices.textContent?.includes(text)) return;
    const notice = make("div", { class: "mcmc-strip" }, make("span", {}, text));
    notice.append(button("Dismiss", () => notice.remove()));
    this.#notices.append(notice);
  }
}
