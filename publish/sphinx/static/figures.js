// Still figures, the book's and those that a Run draws: enlarges them, and darkens them.
{
  const FIGURE = ".cell_output img:not(.mcmc-lab img)";

  // Turns light to dark, and keeps each hue. With c a pixel, it gives
  //   c - min(c) + (1 - max(c)) * lift,
  // which for a lift of 1 inverts HSL's lightness. The lift is 1 for greys. It is less for red and
  // green, which would turn pale, and more for purple, which would turn dim. CSS's own invert()
  // and hue-rotate() cannot do this: they make orange brown, and red orange.
  const grey = (row) => `${row} ${row} ${row} 0 0 0 1 0`;
  const DARKEN = `
    <svg width="0" height="0" style="position: absolute" aria-hidden="true">
      <filter id="course-darken" x="0" y="0" width="1" height="1" color-interpolation-filters="sRGB">
        <feColorMatrix in="SourceGraphic" values="${grey("-1 0 0 0 1")}" result="lessRed"/>
        <feColorMatrix in="SourceGraphic" values="${grey("0 -1 0 0 1")}" result="lessGreen"/>
        <feColorMatrix in="SourceGraphic" values="${grey("0 0 -1 0 1")}" result="lessBlue"/>
        <feBlend mode="lighten" in="lessRed" in2="lessGreen"/>
        <feBlend mode="lighten" in2="lessBlue"/>
        <feComposite operator="arithmetic" in2="SourceGraphic" k2="1" k3="1" k4="-1" result="hue"/>
        <feColorMatrix in="SourceGraphic" values="${grey("0.4 -1.5 1.1 0 0.5")}" result="halfLift"/>
        <feBlend mode="darken" in="lessRed" in2="lessGreen"/>
        <feBlend mode="darken" in2="lessBlue"/>
        <feComposite operator="arithmetic" in2="halfLift" k1="2"/>
        <feComposite operator="arithmetic" in2="hue" k2="0.87" k3="0.87" k4="0.102"/>
      </filter>
    </svg>`;
  const VIEWER = `
    <dialog id="course-viewer" aria-label="Enlarged figure">
      <header>
        <span>Drag the figure to see the rest of it.</span>
        <button type="button" autofocus>Close</button>
      </header>
      <div class="course-viewer-pane" tabindex="0" role="group" aria-label="Figure"></div>
    </dialog>`;
  document.body.insertAdjacentHTML("beforeend", DARKEN + VIEWER);
  document.documentElement.style.setProperty("--course-dark-figure", "url(#course-darken)");

  const article = document.querySelector("article.bd-article");
  const viewer = document.getElementById("course-viewer");
  const pane = viewer.querySelector(".course-viewer-pane");
  let inHistory = false; // whether the viewer has an entry of its own, for Back to remove

  // Opens at the size at which the figure was drawn, or larger, with the point (x, y) in the middle.
  function enlarge(figure, x = 0, y = 0) {
    const drawn = Number.parseFloat(figure.style.width || figure.getAttribute("width"));
    const image = Object.assign(new Image(), { src: figure.src, alt: figure.alt });
    image.style.setProperty("--drawn", `${drawn || figure.naturalWidth}px`);
    image.style.setProperty("--shape", figure.width / figure.height);
    pane.replaceChildren(image);
    viewer.showModal();
    offerDragging();
    pane.scrollTo(x * image.width - pane.clientWidth / 2, y * image.height - pane.clientHeight / 2);
    history.pushState(history.state, "");
    inHistory = true;
  }

  function offerDragging() {
    const fits = pane.scrollWidth <= pane.clientWidth && pane.scrollHeight <= pane.clientHeight;
    viewer.querySelector("span").hidden = fits;
  }

  new ResizeObserver(offerDragging).observe(pane);
  viewer.addEventListener("click", ({ target }) => {
    if (target === pane || target.matches("button")) viewer.close();
  });
  viewer.addEventListener("close", () => {
    if (inHistory) history.back();
    inHistory = false;
  });
  addEventListener("popstate", () => {
    inHistory = false;
    viewer.close();
  });
  // Sphinx's own shortcuts would swallow Escape, and take the arrows to another chapter.
  viewer.addEventListener("keydown", (event) => {
    if (event.key === "Escape") viewer.close();
    if (!event.key.startsWith("Arrow")) return;
    event.stopPropagation();
    pane.focus();
  });

  article?.addEventListener("click", (event) => {
    const { target } = event;
    if (target.matches(".course-enlarge")) {
      const before = target.previousElementSibling;
      enlarge(before.querySelector("img") ?? before);
    } else if (target.matches(FIGURE) && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault(); // the book's figures link to their files
      enlarge(target, event.offsetX / target.width, event.offsetY / target.height);
    }
  });

  function addButtons() {
    for (const figure of article.querySelectorAll(FIGURE)) {
      const link = figure.closest("a");
      const whole = link ?? figure;
      if (whole.nextElementSibling?.matches(".course-enlarge")) continue;
      if (link) link.tabIndex = -1; // the button is the keyboard's way in
      whole.insertAdjacentHTML(
        "afterend",
        '<button type="button" class="course-enlarge" aria-label="Enlarge the figure"></button>',
      );
    }
  }

  if (article) {
    addButtons();
    new MutationObserver((changes) => {
      if (changes.some(({ target }) => !target.closest(".mcmc-lab, .cm-editor"))) addButtons();
    }).observe(article, { childList: true, subtree: true });
  }
}
