// Ranks and quotes the passages in SEARCH_INDEX (see search.py). Sphinx's search page reads the
// query, and lends its stemmer and its list of stop words.
//
// A query is read as a list of concepts. A concept is all the phrases that mean one thing, such as
// "warm-up", "warmup" and "burn-in", and a phrase is a list of stems.
{
  const WORD = /\d+(?:\.\d+)+|[\p{L}\p{N}]+/gu;
  const SNIPPET = 220; // characters
  const LONGEST_PHRASE = 5; // words
  // Both the book and the query are respelled, so a rule that goes too far does no harm.
  const RESPELLINGS = [
    [/(..[iy])s(e[sdr]?|ing|ations?)$/, "$1z$2"],
    [/(...)our/, "$1or"],
    [/([bt])re(s?)$/, "$1er$2"],
    [/tr(ed|ing|iz)/, "ter$1"],
    [/ll(ed|ing|er)/, "l$1"],
    [/gramme(s?)$/, "gram$1"],
    [/logue/, "log"],
    [/^grey/, "gray"],
    [/^artefact/, "artifact"],
  ];
  const stemmer = new Stemmer();
  const known = new Map();

  function stem(word) {
    if (!known.has(word)) {
      const plain = word.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "");
      const spelled = RESPELLINGS.reduce((text, rule) => text.replace(...rule), plain);
      // The stemmer would make "normalizing" the same as "normal".
      const verb = spelled.match(/^(.{3,}iz)(e[sdr]?|ing|ations?)$/);
      known.set(word, verb?.[1] ?? stemmer.stemWord(spelled));
    }
    return known.get(word);
  }

  const words = (text) => text.match(WORD) ?? [];
  const stems = (text) => words(text).map(stem);
  const joined = (parts) => stem(parts.join(""));

  // Where the concept's phrases occur among some stems, each as its first and its last word.
  function uses(concept, among) {
    const found = [];
    for (const phrase of concept) {
      for (let at = among.indexOf(phrase[0]); at >= 0; at = among.indexOf(phrase[0], at + 1)) {
        if (phrase.every((s, i) => among[at + i] === s)) found.push([at, at + phrase.length - 1]);
      }
    }
    found.sort((a, b) => a[0] - b[0] || b[1] - a[1]);
    return found.filter(([first], i) => i === 0 || first > found[i - 1][1]);
  }

  const has = (concept, among) => uses(concept, among).length > 0;
  const hasAll = (concepts, among) => concepts.every((concept) => has(concept, among));

  // The words of a name that the query leaves over, by their places; null if the name lacks any.
  function leftOver(concepts, name) {
    const all = stems(name);
    if (!hasAll(concepts, all)) return null;
    const spans = concepts.flatMap((concept) => uses(concept, all));
    const isUsed = (i) => spans.some(([first, last]) => first <= i && i <= last);
    return [...all.keys()].filter((i) => !isUsed(i) && !stopwords.includes(all[i]));
  }

  const isCalled = (concepts, name) => leftOver(concepts, name)?.length === 0;

  // Some words as typed, as one word, and as two.
  function hyphenations(parts) {
    const whole = parts.join("");
    const phrases = [parts.map(stem), [stem(whole)]];
    for (let cut = 1; cut < whole.length - 1; cut++) {
      phrases.push([stem(whole.slice(0, cut)), stem(whole.slice(cut))]);
    }
    return phrases;
  }

  function synonyms(parts) {
    const isIt = (name) => joined(words(name)) === joined(parts);
    const direct = SEARCH_INDEX.synonyms.filter((names) => names.some(isIt)).flat();
    return SEARCH_INDEX.synonyms.filter((names) =>
      names.some((name) => direct.some((other) => other.toLowerCase() === name.toLowerCase())),
    ).flat();
  }

  function readQuery(query, book) {
    const typed = words(query);
    const compounds = query.split(/\s+/).map((piece) => words(piece).join());
    const concepts = [];
    for (let at = 0, length; at < typed.length; at += length) {
      let parts;
      for (length = Math.min(LONGEST_PHRASE, typed.length - at); ; length--) {
        parts = typed.slice(at, at + length);
        if (length === 1 || synonyms(parts).length || book.includes(joined(parts))) break;
        if (compounds.includes(parts.join()) && has([parts.map(stem)], book)) break;
      }
      if (length === 1 && stopwords.includes(parts[0].toLowerCase())) continue;
      const forms = [parts, ...synonyms(parts).map(words)].flatMap(hyphenations);
      const concept = forms.filter((phrase) => has([phrase], book));
      // A word that the book lacks is taken as the start of one.
      const longer = () => [...new Set(book)].filter((s) => s.startsWith(joined(parts)));
      concepts.push(concept.length ? concept : longer().map((s) => [s]));
    }
    return concepts;
  }

  // The glossary's entry for the query: by its name, then by its name less the last word, as
  // "Gibbs" is "Gibbs sampler", then by a word that it defines in passing.
  function definition(concepts, entries) {
    const names = ({ heading }) => heading.split(/[()]/);
    const begins = (name) => leftOver(concepts, name)?.join() === `${words(name).length - 1}`;
    const tests = [
      (term) => names(term).some((name) => isCalled(concepts, name)),
      (term) => names(term).some(begins),
      (term) => term.defines.some((name) => isCalled(concepts, name)),
    ];
    const terms = entries.filter(({ passage }) => passage.kind === "term");
    return tests.flatMap((test) => terms.filter(({ passage }) => test(passage)))[0];
  }

  // A heading that is mostly the query counts most, and then the place where the query is defined.
  // Each further use of a word counts for less.
  function relevance({ heading, headingStems, textStems, defines }, concepts) {
    let score = defines.some((name) => leftOver(concepts, name)?.length <= 1) ? 3 : 0;
    score += 6 / (1 + (leftOver(concepts, heading)?.length ?? Infinity));
    for (const concept of concepts) {
      const count = uses(concept, textStems).length;
      score += (2 * count) / (count + 2);
      if (has(concept, headingStems)) score += 1.5;
    }
    return score;
  }

  // An entry is a page, which is shown by its best passage, or else one term or one reference.
  function rank({ page, passages }, concepts, query, term) {
    const all = passages.flatMap((passage) => passage.stems);
    if (!hasAll(concepts, all)) return [];
    const isNamed = ({ kind, heading }) => kind === "api" && `.${heading}`.endsWith(`.${query}`);
    const isAside = ({ kind }) => kind === "exercise" && !/exercise/i.test(query);
    const scores = passages.map((passage) => {
      const whole = hasAll(concepts, passage.stems) ? 20 : 0;
      const score = relevance(passage, concepts) + whole + (isNamed(passage) ? 30 : 0);
      return score && isAside(passage) ? score / 100 + whole / 2 : score;
    });
    const best = Math.max(...scores);
    const passage = passages[scores.indexOf(best)];
    let score = best + Math.log1p(Math.min(...concepts.map((concept) => uses(concept, all).length)));
    if (passage.kind === "section" && hasAll(concepts, stems(page.title))) score += 5;
    if (passage.kind === "reference" && hasAll(concepts, stems(byline(passage.text)))) score += 10;
    if (page.teaches.includes(term?.anchor)) score += 100;
    if (isNamed(passage) && /[_.]/.test(query)) score += 200;
    return [{ page, passage, score }];
  }

  // A reference's authors and its year. A full stop after an initial does not end the authors.
  const byline = (text) => `${text.match(/^.*?\p{L}{2}\./u)} ${text.match(/\d{4}(?=\.)/g)}`;

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  // The whole text, or the stretch of it that has the most of the concepts, with those marked.
  function snippet(text, concepts, whole) {
    const textStems = stems(text);
    const places = [...text.matchAll(WORD)];
    const hits = uses(concepts.flat(), textStems).map(([first, last]) => ({
      from: places[first].index,
      to: places[last].index + places[last][0].length,
      concept: concepts.find((concept) => has(concept, textStems.slice(first, last + 1))),
    }));
    const near = (at) => hits.filter(({ from }) => from >= at && from < at + SNIPPET / 2);
    const variety = ({ from }) => new Set(near(from).map(({ concept }) => concept)).size;
    const first = hits.reduce((a, b) => (variety(b) > variety(a) ? b : a), hits[0])?.from ?? 0;
    const start = whole || first < 70 ? 0 : text.lastIndexOf(" ", first - 70) + 1;
    const end = `${text} `.indexOf(" ", whole ? text.length : Math.min(start + SNIPPET, text.length));
    const parts = [start ? "… " : ""];
    let done = start;
    for (const { from, to } of hits) {
      if (from < done || to > end) continue;
      parts.push(text.slice(done, from), element("mark", {}, text.slice(from, to)));
      done = to;
    }
    parts.push(text.slice(done, end), end < text.length ? " …" : "");
    return parts;
  }

  const standsAlone = ({ kind }) => kind === "term" || kind === "reference";

  function result({ page, passage }, concepts) {
    const heading = passage.heading === page.title ? "" : passage.heading;
    const [name, place] = passage.kind === "term" ? [heading, "Glossary"] : [page.title, heading];
    return [
      element("a", { href: `${page.address}#${passage.anchor}` }, name),
      element("span", { className: "search-passage" }, ...snippet(place, concepts, true)),
      element("p", { className: "context" }, ...snippet(passage.text, concepts, standsAlone(passage))),
    ];
  }

  function readBook() {
    return SEARCH_INDEX.pages.flatMap((page) => {
      for (const passage of page.passages) {
        passage.headingStems = stems(passage.heading);
        passage.textStems = stems(passage.text);
        passage.stems = [...passage.headingStems, "", ...passage.textStems, ""];
      }
      return [
        { page, passages: page.passages.filter((passage) => !standsAlone(passage)) },
        ...page.passages.filter(standsAlone).map((passage) => ({ page, passages: [passage] })),
      ];
    });
  }

  Search.performSearch = (typed) => {
    const query = typed.trim().replace(/^(mc|mcmc_course)\.|\(\)$/g, "");
    const entries = readBook();
    const book = entries.flatMap(({ passages }) => passages.flatMap((passage) => passage.stems));
    const concepts = readQuery(query, book);
    const ranked = (term) =>
      entries.flatMap((entry) => (concepts.length ? rank(entry, concepts, query, term) : []));
    const defined = definition(concepts, ranked());
    const found = ranked(defined?.passage).filter(({ passage }) => passage !== defined?.passage);
    found.sort((a, b) => b.score - a.score);
    const count = found.length + (defined ? 1 : 0);
    const summary = count
      ? `Found in ${count} ${count === 1 ? "place" : "places"}.`
      : "No page has all of these words. Try fewer, or check their spelling.";
    const items = found.map((item) => element("li", {}, ...result(item, concepts)));
    document.getElementById("search-results").replaceChildren(
      element("p", { className: "search-summary", role: "status" }, summary),
      defined ? element("div", { className: "search-definition" }, ...result(defined, concepts)) : "",
      element("ul", { className: "search" }, ...items),
    );
  };
}
