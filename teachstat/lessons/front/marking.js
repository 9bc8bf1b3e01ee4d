// Read a typed answer and mark it, by the rules of `Problem.check`.

/**
 * @typedef {number | number[] | string} Value
 *
 * @typedef {object} Item  Every text that is displayed is escaped HTML.
 * @property {"prediction" | "choice" | "number" | "interval" | "text"} kind
 * @property {string} heading
 * @property {string} name
 * @property {string} question
 * @property {string} request
 * @property {{value: string, html: string}[]} options
 * @property {Value | null} answer
 * @property {number} tolerance
 * @property {string} correctReply
 * @property {{value: Value, html: string}[]} mistakes
 * @property {string[]} hints
 * @property {string} solution
 * @property {string[]} checklist
 * @property {[string, string][]} formerly Each earlier wording of an option, and its present one.
 *
 * @typedef {object} AnswerRecord  One record, as answers.py describes it.
 * @property {Value} [answer]
 * @property {string} [status]
 * @property {number} [hints]
 * @property {boolean} [revealed]
 * @property {number[]} [ticks]
 * @property {string} [draft]
 */

/** @param {string} typed @returns {number} NaN unless it is one number. */
function readNumber(typed) {
  const text = typed.trim().replace("−", "-");
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text)) return NaN; // the comma is ambiguous in 1,234
  const plain = text.replace(",", ".");
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
}

/**
 * The value of what was typed or chosen, or an error message.
 * @param {Item} item @param {string} typed
 * @returns {{value: Value} | {error: string}}
 */
export function readAnswer(item, typed) {
  if (!/[^\s.]/.test(typed)) return { error: "Give an answer first." };
  if (item.kind === "number") {
    const value = readNumber(typed);
    if (Number.isFinite(value)) return { value };
    return { error: "The answer must be one number, such as 0.25." };
  }
  if (item.kind === "interval") {
    const inside = typed.replace(/^[\s([]+|[\s)\]]+$/g, "");
    const splits = [/;|to|,\s/, /\s+/, /,/].map((gap) => inside.split(gap));
    const ends = splits.find((parts) => parts.length === 2)?.map(readNumber);
    if (ends?.every(Number.isFinite)) return { value: ends.sort((a, b) => a - b) };
    return { error: "The answer must be the two ends of an interval, such as (-0.2, 0.5)." };
  }
  return { value: item.kind === "text" ? typed.trim() : typed };
}

/**
 * Whether a value is within this many of the item's tolerances of the target.
 * @param {Item} item @param {Value} value @param {Value | null} target @param {number} tolerances
 */
function matches(item, value, target, tolerances) {
  if (typeof value === "string" || typeof target === "string") return value === target;
  const wanted = [target ?? NaN].flat();
  const margin = tolerances * item.tolerance;
  const values = [value].flat();
  return values.every((x, i) => Math.abs(x - wanted[i]) <= margin + 1e-12 * Math.abs(wanted[i]));
}

/**
 * Whether an answer is right, and the reply to it.
 * @param {Item} item @param {Value} value
 * @returns {{correct: boolean, html: string}}
 */
export function markAnswer(item, value) {
  if (matches(item, value, item.answer, 1)) {
    return { correct: true, html: `<b>✓ Correct.</b> ${item.correctReply}` };
  }
  for (const tolerances of [0.5, 1]) {
    const mistake = item.mistakes.find((each) => matches(item, value, each.value, tolerances));
    if (mistake) return { correct: false, html: `<b>✗ Not correct.</b> ${mistake.html}` };
  }
  const html = matches(item, value, item.answer, 5)
    ? "<b>✗ Close,</b> but not within the tolerance. Round only at the end."
    : "<b>✗ Not correct.</b>";
  return { correct: false, html };
}

/** @param {string} text The output of `cards.encode_data`. */
export function decodeData(text) {
  return JSON.parse(atob(text));
}
