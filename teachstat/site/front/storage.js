// The site's storage in the browser. Each entry is `{format, answers}`, as in answers.py.

const FORMAT = 2;

/** Entries that the browser refused to store. They last until the page is closed. */
const unsaved = new Map();

/** @param {string} name @returns {{format: number, answers: Record<string, any>}} */
function entry(name) {
  try {
    const stored = JSON.parse(localStorage.getItem(`teachstat:${name}`) ?? "");
    if (stored.format && stored.answers instanceof Object) return stored;
  } catch {
    // There is no entry, or the browser has storage turned off.
  }
  return { format: FORMAT, answers: {} };
}

/** @param {string} name @returns {Record<string, any>} */
export function loadEntry(name) {
  const { format, answers } = entry(name);
  if (format === 1 && name === "practice") dropStaleChoices(answers);
  return unsaved.get(name) ?? (format <= FORMAT ? answers : {});
}

/**
 * The practice problems' options have changed since format 1, so a choice that was saved then
 * would be marked against other options. Such a problem is replaced, and the score is kept.
 * @param {Record<string, any>} progress
 */
function dropStaleChoices({ topics = {} }) {
  for (const [topic, { work }] of Object.entries(topics)) {
    if (typeof work.answer === "string" && work.status !== "written") delete topics[topic];
  }
}

/**
 * Replace an entry, unless a later release wrote it.
 * @param {string} name @param {Record<string, any>} answers
 * @returns {boolean} Whether it was stored, and so will survive a reload.
 */
export function saveEntry(name, answers) {
  unsaved.set(name, answers);
  try {
    if (entry(name).format <= FORMAT) {
      localStorage.setItem(`teachstat:${name}`, JSON.stringify({ format: FORMAT, answers }));
      unsaved.delete(name);
    }
  } catch {
    // The browser refused, so the entry stays in `unsaved`.
  }
  return !unsaved.has(name);
}
