// The search page: it lists the sections that contain every word, with matches in a heading first.

import { element, load } from "./loading.js";

/** @typedef {[address: string, page: string, heading: string, text: string]} Section */

const MOST_RESULTS = 40;
const GREEK = { α: "alpha", β: "beta", λ: "lambda", μ: "mu", ρ: "rho", σ: "sigma", χ: "chi" };

/** Normalize text for comparison, so that "box cox" finds "Box-Cox", and "lambda" finds λ. */
function normalize(/** @type {string} */ text) {
  return text
    .toLowerCase()
    .replace(/[αβλμρσχ]/g, (letter) => Reflect.get(GREEK, letter))
    .replaceAll("z", "s")
    .replace(/[^\p{L}\p{N}]+/gu, " ");
}

/** Whether a word of `text` starts with `word`. @param {string} text @param {string} word */
const hasPrefix = (text, word) => ` ${normalize(text)}`.includes(` ${word}`);

/**
 * 10 points for a word in the heading, and 1 for each of up to 6 uses in the text.
 * @param {string} word @param {string} heading @param {string} text
 */
function wordScore(word, heading, text) {
  const uses = Math.min(text.split(` ${word}`).length - 1, 6);
  return heading.includes(` ${word}`) ? 10 + uses : uses;
}

/** @param {Section} section @param {string[]} words */
function result([address, page, heading, text], words) {
  const tokens = text.split(" ");
  const isWanted = (/** @type {string} */ token) => words.some((word) => hasPrefix(token, word));
  const start = Math.max(0, tokens.findIndex(isWanted) - 10);
  const excerpt = element("p", { textContent: start ? "… " : "" });
  for (const token of tokens.slice(start, start + 36)) {
    excerpt.append(isWanted(token) ? element("mark", { textContent: token }) : token, " ");
  }
  if (tokens.length > start + 36) excerpt.append("…");
  const textContent = heading === page ? page : `${page}: ${heading}`;
  const line = element("li");
  line.append(element("a", { href: address, textContent }), excerpt);
  return line;
}

/** @param {HTMLElement} form */
export async function openSearch(form) {
  const box = /** @type {HTMLInputElement} */ (form.querySelector("input"));
  form.addEventListener("submit", (event) => event.preventDefault());
  box.value ||= new URLSearchParams(location.search).get("q") ?? "";
  /** @type {Section[]} */
  const sections = await load("assets", "sections");
  const entries = sections.map((section) => ({
    section,
    heading: ` ${normalize(section[2])}`,
    text: ` ${normalize(section[3])}`,
  }));

  function search() {
    const words = normalize(box.value).split(" ").filter(Boolean);
    const scored = entries.map(({ section, heading, text }) => {
      const counts = words.map((word) => wordScore(word, heading, text));
      const isExact = heading.trim() === words.join(" ");
      return {
        section,
        score: counts.every(Boolean) ? counts.reduce((a, b) => a + b, 0) : 0,
        isExact,
      };
    });
    const found = scored
      .filter(({ score }) => score)
      .sort((a, b) => Number(b.isExact) - Number(a.isExact) || b.score - a.score);
    const count =
      found.length > MOST_RESULTS
        ? `The best ${MOST_RESULTS} of ${found.length}.`
        : `Found ${found.length}.`;
    const report = found.length
      ? count
      : "Nothing was found. Try fewer words, or only the start of a word.";
    document.getElementById("found")?.replaceChildren(words.length ? report : "");
    const results = found.slice(0, MOST_RESULTS).map(({ section }) => result(section, words));
    document.getElementById("results")?.replaceChildren(...results);
  }

  box.addEventListener("input", search);
  box.addEventListener("change", () => {
    history.replaceState(null, "", `?${new URLSearchParams({ q: box.value })}`);
  });
  search();
}
