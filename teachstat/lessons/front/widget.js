// A card or a summary in a notebook, where Python saves the answers.

import { drawCard } from "./card.js";
import { decodeData } from "./marking.js";
import { drawSummary } from "./summary.js";

/**
 * @typedef {object} CardModel
 * @property {(name: string) => any} get
 * @property {(name: string, value: unknown) => void} set
 * @property {() => void} save_changes
 * @property {(event: string, callback: () => void) => void} on
 */

const NOT_SAVED =
  "Not saved yet: Python is busy or has stopped. If this message stays, copy anything that you " +
  "have typed, and choose Run ▸ Run All Cells.";

/** @param {CardModel} model @param {HTMLElement} el @param {import("./marking.js").Item} item */
function liveCard(model, el, item) {
  const errorBox = document.createElement("div");
  errorBox.className = "ts-error";
  errorBox.role = "alert";
  let timer = 0;
  const form = drawCard(el, item, model.get("record"), (work) => {
    if (JSON.stringify(work) === JSON.stringify(model.get("record"))) return;
    clearTimeout(timer);
    timer = window.setTimeout(() => (errorBox.textContent = NOT_SAVED), 3000);
    model.set("record", work);
    model.save_changes();
  });
  form.append(errorBox);
  const showSaveResult = () => {
    clearTimeout(timer);
    errorBox.textContent = model.get("error_message");
  };
  model.on("change:saves", showSaveResult);
  showSaveResult();
}

/** Run All ends at the last cell. Scroll back up, unless the student has selected another cell. */
function scrollToTop(/** @type {HTMLElement} */ el) {
  const scroller = el.closest(".jp-WindowedPanel-outer");
  const cells = [...(scroller?.querySelectorAll(".jp-Cell") ?? [])];
  const [first, last] = [cells[0], cells.at(-1)];
  if (!scroller || !last?.matches(".jp-mod-active") || !(first instanceof HTMLElement)) return;
  first.focus();
  scroller.scrollTop = 0;
}

/**
 * @param {CardModel} model @param {HTMLElement} el
 * @param {import("./summary.js").Summary & {file: string}} lesson
 */
function liveSummary(model, el, lesson) {
  const container = el.appendChild(document.createElement("div"));
  const code = (/** @type {string} */ textContent) =>
    Object.assign(document.createElement("code"), { textContent });
  const draw = () => {
    const records = model.get("record");
    drawSummary(container, lesson, records, (name) => code(`ts.practice("${name}")`));
    const line = container.appendChild(document.createElement("p"));
    line.append("Your answers are saved in ", code(lesson.file), ". Delete it to start again.");
  };
  model.on("change:record", draw);
  draw();
}

export default {
  /** @param {{model: CardModel, el: HTMLElement}} view */
  render({ model, el }) {
    const hideStatic = el.appendChild(document.createElement("style"));
    const staticCard = `[data-static="${model.get("key")}"]`;
    hideStatic.textContent = `${staticCard},.jp-OutputArea-child:has(${staticCard}){display:none}`;
    const data = decodeData(model.get("data"));
    if ("rows" in data) liveSummary(model, el, data);
    else liveCard(model, el, data);
    if (model.get("scroll_to_top")) {
      model.set("scroll_to_top", false);
      model.save_changes();
      setTimeout(() => scrollToTop(el), 300);
    }
  },
};
