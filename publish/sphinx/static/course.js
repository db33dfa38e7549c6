// Lets the keyboard reach whatever scrolls sideways: long equations, code and tables.
function markScrollers() {
  for (const box of document.querySelectorAll(".bd-article :is(div.math, pre, .text_html)")) {
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
  }
}
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  markScrollers();
});
addEventListener("resize", markScrollers);
addEventListener("toggle", markScrollers, true);

addEventListener("DOMContentLoaded", () => {
  for (const summary of document.querySelectorAll(".bd-article details > summary")) {
    if (/^Hint\b/.test(summary.textContent)) summary.parentElement.classList.add("course-hint");
  }
});

// Paper is white, whatever the theme.
addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement;
  const { theme } = dataset;
  dataset.theme = "light";
  addEventListener("afterprint", () => (dataset.theme = theme), { once: true });
});
