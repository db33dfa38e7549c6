"""What axe-core finds seriously wrong with a page's article."""

from axe_playwright_python.sync_playwright import Axe

# Contrast is nearly all of axe's work, and a chapter has thousands of pieces of text in
# a few styles. So unless the check is to be complete, it is measured on the first three
# pieces in each style, which takes in the colours of all that lies behind them. In a
# lab, where text may lie over a picture, it is measured on every piece. The other rules
# see everything.
RUN = """async complete => {
    const article = document.querySelector("article.bd-article");
    const styles = new Map([[article, ""]]), counts = new Map();
    const isWords = node => node.nodeType === Node.TEXT_NODE && /\\w/.test(node.data);
    const right = e => e.getBoundingClientRect().right;
    const repeats = complete ? [] : [...article.querySelectorAll("*")].filter(e => {
        const {color, background, opacity, font} = getComputedStyle(e);
        const behind = styles.get(e.parentElement);
        const style = [behind, e.className, color, background, opacity, font].join();
        styles.set(e, style);
        if (e.closest(".mcmc-lab") || !e.checkVisibility()) return false;
        if (![...e.childNodes].some(isWords)) return true;
        const count = counts.get(style) ?? 0;
        // Axe cannot judge what is scrolled out of its box.
        const box = e.closest(".cm-scroller, .output") ?? article;
        if (right(e) <= right(box)) counts.set(style, count + 1);
        return count >= 3;
    });
    for (const e of repeats) e.toggleAttribute("data-repeat", true);
    axe.configure({rules: [{id: "color-contrast", selector: ":not([data-repeat])"}]});
    const found = await axe.run(article, {resultTypes: ["violations"], preload: false});
    for (const e of repeats) e.removeAttribute("data-repeat");
    return found.violations;
}"""


def serious_violations(page, complete=False):
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    return [
        (violation["id"], [node["html"][:150] for node in violation["nodes"][:3]])
        for violation in page.evaluate(RUN, complete)
        if violation["impact"] in ("serious", "critical")
    ]
