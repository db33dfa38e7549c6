// Ranks and quotes the pages in SEARCH_PAGES (see course_search.py). Sphinx's search page reads
// the query, and lends its stemmer and its list of stop words.
{
  const WORD = /[\p{L}\p{N}_]+/gu;
  const SNIPPET = 220; // characters
  const stemmer = new Stemmer();
  const known = new Map();

  function stem(word) {
    if (!known.has(word)) known.set(word, stemmer.stemWord(word.toLowerCase()));
    return known.get(word);
  }

  const stems = (text) =>
    (text.match(WORD) ?? []).filter((word) => !stopwords.includes(word.toLowerCase())).map(stem);

  // Whether a stem answers to a wanted one. One that the book lacks is taken as a word's start.
  function matcher(wanted, vocabulary) {
    return vocabulary.has(wanted) ? (s) => s === wanted : (s) => s.startsWith(wanted);
  }

  // Each further use of a word counts for less. A heading that is mostly the query counts most.
  function relevance({ headingStems, textStems }, tests) {
    let score = 0;
    for (const test of tests) {
      const uses = textStems.filter(test).length;
      score += (2 * uses) / (uses + 2);
      if (headingStems.some(test)) score += 1 + (2 * tests.length) / headingStems.length;
    }
    return score;
  }

  function rank(page, tests) {
    const all = page.passages.flatMap((passage) => [...passage.headingStems, ...passage.textStems]);
    if (!tests.every((test) => all.some(test))) return [];
    const scores = page.passages.map((passage) => relevance(passage, tests));
    const best = Math.max(...scores);
    const holdsQuery = (words) => tests.every((test) => words.some(test));
    const isQuery = (words) => words.length === tests.length && holdsQuery(words);
    const uses = Math.min(...tests.map((test) => all.filter(test).length));
    // The glossary says which chapter teaches a term, and that chapter comes first.
    const taught = page.teaches.map(stems).some(isQuery) ? 100 : 0;
    const score = best + Math.log1p(uses) + (holdsQuery(stems(page.title)) ? 5 : 0) + taught;
    return [{ page, passage: page.passages[scores.indexOf(best)], score }];
  }

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  // The stretch of the text that has the most of the wanted words, which are marked.
  function snippet(text, tests) {
    const hits = [...text.matchAll(WORD)].filter(([word]) => tests.some((t) => t(stem(word))));
    const from = (at) => hits.filter(({ index }) => index >= at && index < at + SNIPPET / 2);
    const variety = ({ index }) => new Set(from(index).map(([word]) => stem(word))).size;
    const first = hits.reduce((a, b) => (variety(b) > variety(a) ? b : a), hits[0])?.index ?? 0;
    const start = first < 70 ? 0 : text.lastIndexOf(" ", first - 70) + 1;
    const end = (text + " ").indexOf(" ", Math.min(start + SNIPPET, text.length));
    const parts = [start ? "… " : ""];
    let done = start;
    for (const { 0: word, index } of hits.filter((hit) => hit.index >= start && hit.index < end)) {
      parts.push(text.slice(done, index), element("mark", {}, word));
      done = index + word.length;
    }
    parts.push(text.slice(done, end), end < text.length ? " …" : "");
    return element("p", { className: "context" }, ...parts);
  }

  function result({ page, passage }, tests) {
    const link = element("a", { href: `${page.address}#${passage.anchor}` }, page.title);
    const heading = passage.heading === page.title ? "" : passage.heading;
    const where = element("span", { className: "search-passage" }, heading);
    return element("li", {}, link, where, snippet(passage.text, tests));
  }

  Search.performSearch = (query) => {
    const passages = SEARCH_PAGES.flatMap((page) => page.passages);
    for (const passage of passages) {
      passage.headingStems = stems(passage.heading);
      passage.textStems = stems(passage.text);
    }
    const vocabulary = new Set(passages.flatMap((p) => [...p.headingStems, ...p.textStems]));
    const tests = [...new Set(stems(query))].map((wanted) => matcher(wanted, vocabulary));
    const found = tests.length ? SEARCH_PAGES.flatMap((page) => rank(page, tests)) : [];
    found.sort((a, b) => b.score - a.score);
    const summary = found.length
      ? `Found on ${found.length} ${found.length === 1 ? "page" : "pages"}.`
      : "No page has all of these words. Try fewer, or check their spelling.";
    document.getElementById("search-results").replaceChildren(
      element("p", { className: "search-summary", role: "status" }, summary),
      element("ul", { className: "search" }, ...found.map((item) => result(item, tests))),
    );
  };
}
