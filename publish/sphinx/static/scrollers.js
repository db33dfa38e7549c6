// Marks whatever scrolls sideways (equations, tables, code, output) with an arrow at each edge
// that hides something, and lets the keyboard reach it. course.css draws the arrows.
{
  const BOXES = `:is(div.math, mjx-container, pre, .highlight, .output, .cm-scroller,
    .pst-scrollable-table-container):not(.mcmc-lab *)`;
  const article = document.querySelector("article.bd-article");

  function hiddenSides({ scrollLeft, scrollWidth, clientWidth }) {
    const left = scrollLeft > 2 ? "left" : "";
    const right = scrollWidth - clientWidth - scrollLeft > 2 ? "right" : "";
    return `${left} ${right}`.trim();
  }

  function measure(box) {
    if (box.checkVisibility?.() === false || box.scrollWidth <= box.clientWidth) return { box };
    const { overflowX, paddingLeft, paddingTop } = getComputedStyle(box);
    if (overflowX !== "auto" && overflowX !== "scroll") return { box };
    const [width, height] = [box.clientWidth, box.clientHeight - 1].map((size) => `${size}px`);
    const sizes = { width, height, left: paddingLeft, top: paddingTop };
    return { box, sides: hiddenSides(box), sizes };
  }

  function mark({ box, sides, sizes }) {
    if (!sizes) return box.removeAttribute("data-more");
    box.dataset.more = sides;
    for (const [name, size] of Object.entries(sizes)) box.style.setProperty(`--box-${name}`, size);
    if (!box.matches(".cm-scroller")) box.tabIndex = 0; // an editor takes the focus itself
  }

  // All are measured before any is marked, so that the page is laid out only once.
  let frame;
  function refresh() {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => [...article.querySelectorAll(BOXES)].map(measure).forEach(mark));
  }

  if (article) {
    new ResizeObserver(refresh).observe(article);
    new MutationObserver((changes) => {
      if (changes.some(({ target }) => !target.parentElement?.closest(".mcmc-lab"))) refresh();
    }).observe(article, { childList: true, characterData: true, subtree: true });
    document.fonts.addEventListener("loadingdone", refresh);
    const follow = ({ target }) => "more" in target.dataset && (target.dataset.more = hiddenSides(target));
    article.addEventListener("scroll", follow, true);
  }
}
