// What a student got right in a lesson, and what to practise for the rest.

/**
 * @typedef {object} Summary
 * @property {{id: string, name: string, title: string, practice: string}[]} rows
 * @property {string[]} practice
 * @property {Record<string, string>} statusLabels
 */

/** @param {import("./marking.js").AnswerRecord | undefined} work */
function isDone(work) {
  return work?.status === "right" || work?.status === "written";
}

/**
 * @param {HTMLElement} container @param {Summary} lesson
 * @param {Record<string, import("./marking.js").AnswerRecord>} records
 * @param {(name: string) => HTMLElement} practiceLink Makes a link to practice on a topic.
 */
export function drawSummary(container, lesson, records, practiceLink) {
  const status = (/** @type {string} */ id) => records[id]?.status ?? "";
  const count = (/** @type {string[]} */ ...wanted) =>
    lesson.rows.filter(({ id }) => wanted.includes(status(id))).length;
  const tally = [
    [count("right"), "right"],
    [count("written"), "written"],
    [count("wrong", "helped"), "to look at again"],
    [count(""), "still to do"],
  ].flatMap(([number, label]) => (number ? [`${number} ${label}`] : []));
  const rows = lesson.rows.map(({ id, name, title }) => {
    const label = lesson.statusLabels[status(id)] ?? "";
    return `<tr><th scope="row">${name}: ${title}</th><td>${label}</td></tr>`;
  });
  container.className = "ts-card ts-summary";
  container.innerHTML = `<div class="ts-heading">Your work in this lesson</div>
    <p>${tally.join(", ")}.</p><table>${rows.join("")}</table>`;
  const missed = lesson.rows.filter(({ id }) => status(id) && !isDone(records[id]));
  const forMissed = new Set(missed.map(({ practice }) => practice).filter(Boolean));
  /** @type {[string, string[]][]} */
  const advice = [
    ["For what you missed, practise: ", [...forMissed]],
    ["To practise this lesson: ", lesson.practice.filter((name) => !forMissed.has(name))],
  ];
  for (const [lead, names] of advice.filter(([, names]) => names.length)) {
    const line = container.appendChild(document.createElement("p"));
    line.append(lead, ...names.flatMap((name, i) => [i ? ", " : "", practiceLink(name)]));
  }
}
