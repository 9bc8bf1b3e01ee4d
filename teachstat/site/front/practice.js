// The practice page: problems that were generated in advance, in the order that Python chose.

import { drawCard } from "../../lessons/front/card.js";
import { load } from "./loading.js";
import { loadEntry, saveEntry } from "./storage.js";

/** @typedef {Record<string, {all: string[], byHand: string[]}>} Menus */

/**
 * What the browser stores. `topics` has each topic's current problem: its position (`turn`), its
 * `kind`, its index among that kind's problems (`draw`) and the student's `work`. `dealt` counts
 * the problems shown of each kind.
 * @typedef {object} Progress
 * @property {Record<string, {turn: number, kind: string, draw: number, work: object}>} topics
 * @property {Record<string, number>} dealt
 * @property {number} tried
 * @property {number} solved
 */

/** @returns {Progress} */
function progress() {
  return { topics: {}, dealt: {}, tried: 0, solved: 0, ...loadEntry("practice") };
}

/** @param {HTMLElement} page */
export async function openPractice(page) {
  const part = (/** @type {string} */ selector) =>
    /** @type {HTMLInputElement} */ (page.querySelector(selector));
  const [menu, byHand, note] = [part("select"), part("[name=by-hand]"), part(".note")];
  /** @type {Menus} */
  const menus = await load("practice", "menus");
  const [firstTopic] = Object.keys(menus);
  for (const topic of Object.keys(menus)) menu.append(new Option(topic));

  /** A lesson's summary links to a topic, or to one kind. */
  function selectTopicFromUrl() {
    const wanted = decodeURIComponent(location.hash.slice(1));
    if (!Object.hasOwn(menus, wanted)) {
      const topic = Object.values(menus).find(({ all }) => all.includes(wanted));
      if (topic) {
        menus[wanted] = { all: [wanted], byHand: topic.byHand.includes(wanted) ? [wanted] : [] };
        menu.append(new Option(wanted));
      }
    }
    menu.value = Object.hasOwn(menus, wanted) ? wanted : firstTopic;
    return show(false);
  }

  function showScore() {
    const { tried, solved } = progress();
    part("[role=status]").textContent = tried ? `Solved ${solved} of ${tried} tried.` : "";
  }

  /** @param {boolean} isNext Whether to move on from the topic's current problem. */
  async function show(isNext) {
    const topic = menu.value;
    const { all, byHand: byHandKinds } = menus[topic];
    const kinds = byHand.checked && byHandKinds.length ? byHandKinds : all;
    const state = progress();
    if (isNext || !kinds.includes(state.topics[topic]?.kind)) {
      const turn = (state.topics[topic]?.turn ?? -1) + 1;
      const kind = kinds[turn % kinds.length];
      state.topics[topic] = { turn, kind, draw: state.dealt[kind] ?? 0, work: {} };
      state.dealt[kind] = state.topics[topic].draw + 1;
      saveEntry("practice", state);
    }
    const current = state.topics[topic];
    let problems;
    try {
      problems = await load("practice", current.kind);
    } catch (error) {
      note.textContent = /** @type {Error} */ (error).message;
      return;
    }
    if (menu.value !== topic || progress().topics[topic].turn !== current.turn) return;
    part("h2").textContent = `Problem ${current.turn + 1}`;
    note.textContent = [
      byHandKinds.includes(current.kind)
        ? ""
        : "For this problem you need teachstat, R or a spreadsheet.",
      current.draw < problems.length ? "" : "You have seen this problem before.",
    ].join(" ");
    /** @type {import("../../lessons/front/marking.js").AnswerRecord} */
    let before = current.work;
    part(".problem").replaceChildren();
    drawCard(part(".problem"), problems[current.draw % problems.length], before, (work) => {
      const now = progress();
      if (!before.status && work.status && work.status !== "written") now.tried += 1;
      if (before.status !== "right" && work.status === "right") now.solved += 1;
      now.topics[topic] = { ...current, work };
      before = work;
      saveEntry("practice", now);
      showScore();
    });
    if (isNext) part("h2").focus();
  }

  menu.addEventListener("change", () => (location.hash = encodeURIComponent(menu.value)));
  byHand.addEventListener("change", () => show(false));
  part("[name=next]").addEventListener("click", () => show(true));
  window.addEventListener("hashchange", selectTopicFromUrl);
  page.hidden = false;
  showScore();
  await selectTopicFromUrl();
}
