// In JupyterLab, covers the outputs that would give away the answer to an open prediction.
// A prediction's saved output runs this script, so it works without a kernel.

import { coverBox } from "./cover.js";

const NEVER_COVERED = ".teachstat-explorer, .teachstat-bench, .ts-static";

/** JupyterLab may leave cells that are off the screen out of the page, but it numbers them all. */
const cellIndex = (/** @type {Element | null} */ cell) =>
  Number(cell?.getAttribute("data-windowed-list-index") ?? NaN);

/**
 * The outputs to cover, each with the name of the first prediction that it answers.
 * @param {Element} notebook
 */
function outputsToCover(notebook) {
  /** @type {Map<Element, string>} */
  const found = new Map();
  for (const prediction of notebook.querySelectorAll("[data-covers]")) {
    const cell = prediction.closest(".jp-Cell");
    if (cell?.querySelector("[data-committed]")) continue;
    const count = Number(prediction.getAttribute("data-covers"));
    for (const outputs of notebook.querySelectorAll(".jp-CodeCell > .jp-Cell-outputWrapper")) {
      const distance = cellIndex(outputs.parentElement) - cellIndex(cell);
      if (distance > 0 && distance <= count && !found.has(outputs) && canCover(outputs)) {
        found.set(outputs, prediction.getAttribute("data-name") ?? "");
      }
    }
  }
  return found;
}

/** @param {Element} outputs */
function canCover(outputs) {
  const hasOutput = outputs.querySelector(".jp-OutputArea-child");
  const isUncovered = outputs.hasAttribute("data-uncovered");
  return hasOutput && !isUncovered && !outputs.querySelector(NEVER_COVERED);
}

/** @param {Element} notebook */
function updateCovers(notebook) {
  const wanted = outputsToCover(notebook);
  for (const outputs of notebook.querySelectorAll(".ts-covered")) {
    if (wanted.get(outputs) === outputs.getAttribute("data-covered-by")) continue;
    outputs.classList.remove("ts-covered");
    outputs.querySelector(".ts-cover")?.remove();
  }
  for (const [outputs, name] of wanted) {
    if (outputs.matches(".ts-covered")) continue;
    outputs.classList.add("ts-covered");
    outputs.setAttribute("data-covered-by", name);
    outputs.append(coverBox(name, () => outputs.setAttribute("data-uncovered", "")));
  }
}

const notebook = document.currentScript?.closest(".jp-NotebookPanel");
if (notebook && !notebook.hasAttribute("data-has-covers")) {
  notebook.setAttribute("data-has-covers", "");
  const attributeFilter = ["data-committed", "data-uncovered", "data-windowed-list-index"];
  const observer = new MutationObserver(() => updateCovers(notebook));
  observer.observe(notebook, { subtree: true, childList: true, attributeFilter });
  updateCovers(notebook);
}
