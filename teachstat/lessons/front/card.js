// One prediction or exercise, the same in a notebook and on the site.

import { markAnswer, readAnswer } from "./marking.js";

/** @typedef {import("./marking.js").Item} Item */
/** @typedef {import("./marking.js").AnswerRecord} AnswerRecord */

/** @param {import("./marking.js").Value | null | undefined} value */
function formatAnswer(value) {
  const short = (/** @type {number} */ x) => String(Number(x.toPrecision(7)));
  if (Array.isArray(value)) return `(${value.map(short).join(", ")})`;
  return typeof value === "number" ? short(value) : (value ?? "");
}

/** @param {Item} item */
function fields(item) {
  const request = `<span class="ts-request">${item.request}</span>`;
  if (item.options.length) {
    const options = item.options.map(
      ({ html }, index) =>
        `<label class="ts-option"><input type="radio" name="answer" value="${index}">` +
        `<span>${html}</span></label>`,
    );
    return `<fieldset><legend>${request}</legend>${options.join("")}</fieldset>`;
  }
  const box =
    item.kind === "text"
      ? '<textarea name="answer" rows="5" maxlength="20000"></textarea>'
      : '<input type="text" name="answer" autocomplete="off" autocapitalize="off">';
  return `<label class="ts-field">${request}${box}</label>`;
}

/** @param {Item} item */
function solution(item) {
  const points = item.checklist.map(
    (html, index) =>
      `<label class="ts-option"><input type="checkbox" name="tick" value="${index}">` +
      `<span>${html}</span></label>`,
  );
  if (item.kind === "text") {
    const legend = "<legend><b>Tick each point that your answer makes</b></legend>";
    const checklist = points.length ? `<fieldset>${legend}${points.join("")}</fieldset>` : "";
    return `<b>A model answer</b>${item.solution}${checklist}`;
  }
  const option = item.options.find(({ value }) => value === item.answer);
  const answer = option ? `${option.html} ${item.correctReply}` : formatAnswer(item.answer);
  return `<div><b>Answer:</b> ${answer}</div>${item.solution}`;
}

/**
 * Draw a card in `parent`. `save` is called with the student's work whenever that changes.
 * @param {HTMLElement} parent @param {Item} item @param {AnswerRecord} work
 * @param {(work: AnswerRecord) => void} save
 */
export function drawCard(parent, item, work, save) {
  const isPrediction = item.kind === "prediction";
  const check = item.kind === "text" ? "Compare with a model answer" : "Check";
  const commit = isPrediction ? "Commit" : check;
  const form = document.createElement("form");
  form.className = "ts-card";
  form.ariaLabel = item.name;
  form.innerHTML = `
    <div class="ts-heading">${item.heading}</div>${item.question}${fields(item)}
    <div class="ts-buttons">
      <button name="commit" type="button">${commit}</button>
      <button name="help" type="button"></button>
    </div>
    <div aria-live="polite">
      <div class="ts-reply"></div><div class="ts-hints"></div><div class="ts-solution"></div>
    </div>`;
  parent.append(form);
  const part = (/** @type {string} */ selector) =>
    /** @type {HTMLInputElement} */ (form.querySelector(selector));
  const inputs = (/** @type {string} */ name) =>
    /** @type {HTMLInputElement[]} */ ([...form.querySelectorAll(`[name=${name}]`)]);
  const boxes = inputs("answer");
  const [reply, help] = [part(".ts-reply"), part("[name=help]")];

  function show() {
    const { answer } = work;
    const verdict = answer !== undefined && item.kind !== "text" ? markAnswer(item, answer) : null;
    form.dataset.verdict = verdict ? String(verdict.correct) : "";
    reply.innerHTML = verdict?.html ?? "";
    showInputs(answer !== undefined);
    showHints();
    showSolution(verdict?.correct ?? false);
  }

  /** @param {boolean} isAnswered */
  function showInputs(isAnswered) {
    const isFinal = isPrediction && isAnswered;
    form.toggleAttribute("data-committed", isAnswered);
    for (const box of boxes) box.disabled = isFinal;
    part("[name=commit]").hidden = isFinal;
    if (item.kind === "text" && isAnswered) part("[name=commit]").textContent = "Save my changes";
  }

  function showHints() {
    const { hints = 0, revealed = false } = work;
    const hasHints = hints < item.hints.length;
    help.hidden = isPrediction || revealed || (item.kind === "text" && !hasHints);
    help.textContent = hasHints ? `Hint ${hints + 1} of ${item.hints.length}` : "Show the solution";
    part(".ts-hints").innerHTML = item.hints
      .slice(0, hints)
      .map((html, number) => `<p><b>Hint ${number + 1}.</b> ${html}</p>`)
      .join("");
  }

  /** @param {boolean} isCorrect */
  function showSolution(isCorrect) {
    const { answer, revealed = false, ticks = [] } = work;
    const worked = part(".ts-solution");
    if ((revealed || (isPrediction && answer !== undefined)) && !worked.hasChildNodes()) {
      // After a correct choice, the reply already states the answer, so it is not repeated.
      worked.innerHTML = isCorrect && item.options.length ? item.solution : solution(item);
    }
    for (const box of form.querySelectorAll('[style*="overflow:auto"]')) {
      box.setAttribute("tabindex", "0"); // so that the keyboard can scroll a wide table
    }
    for (const tick of inputs("tick")) tick.checked = ticks.includes(Number(tick.value));
  }

  /** @param {AnswerRecord} changes */
  function change(changes) {
    work = { ...work, ...changes };
    show();
    save(work);
  }

  function submit() {
    const chosen = item.options[boxes.findIndex((box) => box.checked)];
    const read = readAnswer(item, item.options.length ? (chosen?.value ?? "") : boxes[0].value);
    if ("error" in read) {
      form.dataset.verdict = "";
      reply.textContent = read.error;
    } else if (item.kind === "text") {
      change({ answer: read.value, status: "written", revealed: true, draft: "" });
    } else {
      const { correct } = markAnswer(item, read.value);
      const mark = correct ? "right" : "wrong";
      const status = work.revealed ? work.status : mark; // once the solution is seen, it is final
      change({ answer: read.value, status, revealed: work.revealed || correct });
    }
  }

  // Not the form's own submit event, which a sandboxed frame forbids.
  part("[name=commit]").addEventListener("click", submit);
  /** Stop JupyterLab from handling the arrow keys and Enter. Ctrl+S still reaches it. */
  const stopShortcuts = (/** @type {KeyboardEvent} */ event) => {
    if (!event.ctrlKey && !event.metaKey) event.stopPropagation();
  };
  form.addEventListener("keypress", stopShortcuts);
  form.addEventListener("keydown", (event) => {
    stopShortcuts(event);
    if (event.key !== "Enter" || !(event.target instanceof HTMLInputElement)) return;
    event.preventDefault();
    if (event.target.name === "answer") submit();
  });
  help.addEventListener("click", () => {
    const { hints = 0 } = work;
    change(hints < item.hints.length ? { hints: hints + 1 } : { revealed: true, status: "helped" });
  });
  form.addEventListener("change", ({ target }) => {
    if (/** @type {HTMLInputElement} */ (target).name !== "tick") return;
    change({ ticks: inputs("tick").flatMap((tick) => (tick.checked ? [Number(tick.value)] : [])) });
  });
  if (item.kind === "text") {
    let timer = 0;
    const saveDraft = () => {
      const draft = boxes[0].value.trim() === work.answer ? "" : boxes[0].value;
      if (draft !== (work.draft ?? "")) change({ draft });
    };
    boxes[0].addEventListener("change", saveDraft);
    boxes[0].addEventListener("input", () => {
      clearTimeout(timer);
      timer = window.setTimeout(saveDraft, 800);
    });
  }

  if (item.options.length) {
    boxes.forEach((box, index) => (box.checked = item.options[index].value === work.answer));
  } else {
    boxes[0].value = work.draft || formatAnswer(work.answer);
  }
  show();
  return form;
}
