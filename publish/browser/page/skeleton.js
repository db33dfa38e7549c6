// Lets the reader put an exercise's skeleton into the cell where they answer it.

import { button, make } from "./dom.js";

export function offerSkeletons() {
  for (const summary of document.querySelectorAll("article section > details > summary")) {
    const dropdown = summary.parentElement;
    const code = dropdown?.querySelector("pre")?.textContent?.trimEnd();
    const starter = dropdown?.parentElement?.querySelector(".tag_starter");
    if (summary.textContent !== "Skeleton" || !code || !starter) continue;
    const use = () => starter.dispatchEvent(new CustomEvent("mcmc-replace", { detail: code }));
    dropdown?.append(
      make("p", { class: "mcmc-answer-buttons" }, button("Put this in my cell", use)),
    );
  }
}
