// The site's search, over the SECTIONS that search.py lists. It takes the place of Sphinx's.
const Search = { setIndex() {} };

(() => {
  const WEIGHTS = { lesson: 1, glossary: 0.5, manual: 0.6, api: 1 };
  const MOST = 40;

  // Letter for letter, so that a place in the plain text is the same place in the original.
  const plain = (text) =>
    text.replace(/[^ ]/g, (letter) => letter.normalize("NFD")[0].toLowerCase()[0].replace(/[^\p{L}\p{N}]/u, " "));
  const stem = (word) => (word.length > 3 ? word.replace(/s$/, "") : word);
  const wordsOf = (text) => plain(text).split(" ").filter(Boolean).map(stem);
  const pattern = (words) => new RegExp(`(?<![^ ])${words.join("[^ ]* +")}[^ ]*`, "g");
  const count = (words, text) => plain(text).match(pattern(words))?.length ?? 0;

  function score(section, words) {
    const whole = `${section.title} ${section.terms.join(" ")} ${section.text}`;
    if (!words.every((word) => count([word], whole))) return 0;
    const teaches = section.terms.some((term) => `${wordsOf(term)}` === `${words}`);
    const points = 200 * teaches + 40 * section.terms.some((term) => count(words, term))
      + 30 * count(words, section.title) + 4 * Math.min(count(words, section.text), 6) + 1;
    return points * WEIGHTS[section.kind];
  }

  // The text around the phrase, or failing that around its first word, with the words marked.
  function excerpt(text, words) {
    const at = [words, words.slice(0, 1)].map((some) => plain(text).search(pattern(some))).find((i) => i >= 0) ?? 0;
    const start = at < 90 ? 0 : text.indexOf(" ", at - 90) + 1;
    const end = (text + " ").indexOf(" ", Math.min(start + 240, text.length));
    const pieces = text.slice(start, end).split(/([^\p{L}\p{N}]+)/u).map((piece) =>
      words.some((word) => plain(piece).startsWith(word)) ? popkit.element("mark", {}, piece) : piece);
    return [start ? "… " : "", ...pieces, end < text.length ? " …" : ""];
  }

  function results(query) {
    const { element } = popkit;
    const words = wordsOf(query);
    const isApi = ({ section }) => section.kind === "api";
    const hits = SECTIONS.map((section) => ({ section, points: words.length && score(section, words) }))
      .filter(({ points }) => points)
      .sort((a, b) => isApi(a) - isApi(b) || b.points - a.points);
    const items = hits.slice(0, MOST).map(({ section: { url, title, page, text } }) => element("li", {},
      element("a", { href: url }, title),
      element("small", {}, title === page ? "" : page),
      element("p", {}, ...excerpt(text, words))));
    const found = hits.length > MOST ? `The best ${MOST} of ${hits.length} places` : `${hits.length} ${hits.length === 1 ? "place" : "places"}`;
    return [element("p", {}, `${found} for “${query}”.`), element("ol", { className: "pk-hits" }, ...items)];
  }

  function show() {
    const query = new URLSearchParams(location.search).get("q");
    if (!query) return;
    document.querySelectorAll("input[name=q]").forEach((field) => (field.value = query));
    document.getElementById("search-results").replaceChildren(...results(query));
  }

  document.addEventListener("DOMContentLoaded", show);
})();
