// A lesson's cards, the outputs that they cover, and the progress shown beside each lesson's name.

import { drawCard } from "../../lessons/front/card.js";
import { coverBox } from "../../lessons/front/cover.js";
import { decodeData } from "../../lessons/front/marking.js";
import { drawSummary } from "../../lessons/front/summary.js";
import { element } from "./loading.js";
import { loadEntry, saveEntry } from "./storage.js";

const NOT_SAVED = "This browser will not keep your answers after you leave the page.";
const CHANGED = "teachstat-answers";

/** @type {Map<string, HTMLElement>} */
const forms = new Map();

/** @param {string} lesson */
const entryName = (lesson) => `lesson:${lesson}`;

/**
 * A saved record, with the present wording of an option that has been reworded.
 * @param {import("../../lessons/front/marking.js").AnswerRecord} work
 * @param {import("../../lessons/front/marking.js").Item} item
 */
function inCurrentWording(work, item) {
  const present = item.formerly.find(([old]) => old === work.answer)?.[1];
  return present === undefined ? work : { ...work, answer: present };
}

/** @param {HTMLElement} parent @param {string} lesson @param {string} id @param {any} item */
function openCard(parent, lesson, id, item) {
  const errorBox = element("div", { className: "ts-error", role: "alert" });
  const saved = inCurrentWording(loadEntry(entryName(lesson))[id] ?? {}, item);
  const form = drawCard(parent, item, saved, (work) => {
    const records = { ...loadEntry(entryName(lesson)), [id]: work };
    const isSaved = saveEntry(entryName(lesson), records);
    errorBox.textContent = isSaved ? "" : NOT_SAVED;
    document.dispatchEvent(new Event(CHANGED));
  });
  form.append(errorBox);
  forms.set(id, form);
}

/** An output stays covered while it would give away the answer to an unanswered prediction. */
function updateCovers() {
  for (const outputs of document.querySelectorAll("[data-covered-by]")) {
    /** @type {string[]} */
    const ids = JSON.parse(outputs.getAttribute("data-covered-by") ?? "[]");
    const open = ids.map((id) => forms.get(id)).find((form) => !form?.matches("[data-committed]"));
    const uncover = () => {
      outputs.setAttribute("data-covered-by", "[]");
      updateCovers();
    };
    outputs.querySelector(".ts-cover")?.remove();
    outputs.classList.toggle("ts-covered", Boolean(open));
    if (open) outputs.append(coverBox(open.ariaLabel ?? "", uncover));
  }
}

/** @param {HTMLElement} parent @param {string} lesson @param {any} summary */
function openSummary(parent, lesson, summary) {
  const hasPractice = document.querySelector('header [href="practice.html"]');
  const practiceLink = (/** @type {string} */ name) =>
    hasPractice
      ? element("a", { href: `practice.html#${encodeURIComponent(name)}`, textContent: name })
      : element("code", { textContent: `ts.practice("${name}")` });
  const onclick = () => {
    if (!confirm("Forget all your answers to this lesson?")) return;
    saveEntry(entryName(lesson), {});
    location.reload();
  };
  const draw = () => {
    drawSummary(parent, summary, loadEntry(entryName(lesson)), practiceLink);
    parent.append(element("button", { textContent: "Start this lesson again", onclick }));
  };
  document.addEventListener(CHANGED, draw);
  draw();
}

function showProgress() {
  for (const label of document.querySelectorAll("[data-items]")) {
    /** @type {Record<string, string[]>} */
    const lessons = JSON.parse(label.getAttribute("data-items") ?? "{}");
    const statuses = Object.entries(lessons).flatMap(([lesson, ids]) => {
      const records = loadEntry(entryName(lesson));
      return ids.map((id) => records[id]?.status);
    });
    const answered = statuses.filter(Boolean).length;
    label.textContent = answered ? `${answered} of ${statuses.length} answered` : "";
  }
}

export function openLesson() {
  for (const parent of document.querySelectorAll("div[data-card]")) {
    const { lesson, id, data } = decodeData(parent.getAttribute("data-card") ?? "");
    const container = element("div");
    parent.replaceWith(container);
    if (id) openCard(container, lesson, id, data);
    else openSummary(container, lesson, data);
  }
  document.addEventListener(CHANGED, updateCovers);
  updateCovers();
  document.addEventListener(CHANGED, showProgress);
  window.addEventListener("pageshow", showProgress);
  showProgress();
}
