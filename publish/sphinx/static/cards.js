// Explains a citation or a glossary term beside its link: on hover, on focus, or on a first tap.
// The link's fragment names a <template> that cards.py has put in the page.
{
  const PAUSE = 200; // ms: time to cross a link without opening it, or to reach the card
  const MARGIN = 8;
  const card = Object.assign(document.createElement("div"), { id: "course-card", hidden: true });
  card.setAttribute("role", "tooltip");
  document.body.append(card);
  let owner = null;
  let timer;

  function soon(action) {
    clearTimeout(timer);
    timer = setTimeout(action, PAUSE);
  }

  function hide() {
    clearTimeout(timer);
    owner?.removeAttribute("aria-describedby");
    owner = null;
    card.hidden = true;
  }

  async function show(link) {
    hide();
    owner = link;
    link.setAttribute("aria-describedby", card.id);
    window.MathJax?.typesetClear?.([card]);
    const template = document.getElementById(`card-${decodeURIComponent(link.hash.slice(1))}`);
    card.replaceChildren(template.content.cloneNode(true));
    card.hidden = false;
    place();
    if (card.querySelector(".math")) {
      await window.MathJax?.typesetPromise?.([card]);
      place();
    }
  }

  // Below the link if there is room, and always within the screen's width.
  function place() {
    if (!owner) return;
    const link = owner.getBoundingClientRect();
    const { offsetWidth: width, offsetHeight: height } = card;
    const right = document.documentElement.clientWidth - width - MARGIN;
    const below = link.bottom + height + MARGIN <= innerHeight;
    card.style.left = `${scrollX + Math.max(MARGIN, Math.min(link.left, right))}px`;
    card.style.top = `${scrollY + (below ? link.bottom + 4 : link.top - height - 4)}px`;
  }

  const byMouse = (action) => (event) => event.pointerType !== "touch" && action();
  const leave = byMouse(() => soon(() => owner?.matches(":focus-visible") || hide()));

  for (const link of document.querySelectorAll("a.has-card")) {
    let firstTap = false;
    link.addEventListener("pointerenter", byMouse(() => soon(() => show(link))));
    link.addEventListener("pointerleave", leave);
    link.addEventListener("focus", () => link.matches(":focus-visible") && show(link));
    link.addEventListener("blur", (event) => {
      if (owner === link && !card.contains(event.relatedTarget)) hide();
    });
    link.addEventListener("pointerdown", (event) => {
      firstTap = event.pointerType === "touch" && owner !== link;
    });
    link.addEventListener("click", (event) => {
      if (!firstTap) return;
      firstTap = false;
      event.preventDefault();
      show(link);
    });
  }
  card.tabIndex = -1; // so that a press on it is not a blur to nowhere
  card.addEventListener("pointerenter", () => clearTimeout(timer));
  card.addEventListener("pointerleave", leave);
  addEventListener("keydown", (event) => event.key === "Escape" && hide());
  addEventListener("pointerdown", ({ target }) => {
    if (!card.contains(target) && !owner?.contains(target)) hide();
  });
  for (const change of ["resize", "scroll"]) addEventListener(change, place);
}
