addEventListener("DOMContentLoaded", () => {
  for (const summary of document.querySelectorAll(".bd-article details > summary")) {
    if (/^Hint\b/.test(summary.textContent)) summary.parentElement.classList.add("course-hint");
  }
});

// On a phone the two lists of contents are drawers, which would hide the place that a link leads to.
addEventListener(
  "click",
  ({ target }) => target.closest?.("dialog[id$=sidebar-modal] a[href]")?.closest("dialog").close(),
  true,
);

// Paper is white, whatever the theme.
addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement;
  const { theme } = dataset;
  dataset.theme = "light";
  addEventListener("afterprint", () => (dataset.theme = theme), { once: true });
});
