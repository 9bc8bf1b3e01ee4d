// Keeps a marker's entries in the browser, and downloads them as a sheet for `grade --marks`.

/** @param {string} id */
const control = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** One student's answer to one question. */
class Card {
  /** @param {HTMLElement} article */
  constructor(article) {
    this.article = article;
    this.mark = /** @type {HTMLInputElement} */ (article.querySelector("[name=mark]"));
    this.comment = /** @type {HTMLTextAreaElement} */ (article.querySelector("[name=comment]"));
    this.points = [...article.querySelectorAll("input")].filter((box) => box.type === "checkbox");
    const { variant, question, digest } = article.dataset;
    this.key = `teachstat ${variant} ${question} ${digest}`;
    this.graded = JSON.stringify([this.mark.defaultValue, this.comment.defaultValue]);
  }

  get isMarked() {
    return this.mark.value !== "" && this.mark.validity.valid;
  }

  get isChanged() {
    return JSON.stringify([this.mark.value, this.comment.value]) !== this.graded;
  }

  addUpTicks() {
    const share = this.points.filter((box) => box.checked).length / this.points.length;
    this.mark.value = String(Math.round(100 * share * Number(this.mark.max)) / 100);
  }

  saveEntry() {
    const ticks = this.points.map((box) => box.checked);
    const entry = {
      graded: this.graded,
      mark: this.mark.value,
      comment: this.comment.value,
      ticks,
    };
    localStorage.setItem(this.key, JSON.stringify(entry));
  }

  /** An entry is dropped once grading has recorded something else for this answer. */
  restore() {
    const entry = JSON.parse(localStorage.getItem(this.key) ?? "null");
    if (
      !entry ||
      ![entry.graded, JSON.stringify([entry.mark, entry.comment])].includes(this.graded)
    ) {
      return;
    }
    this.mark.value = entry.mark;
    this.comment.value = entry.comment;
    this.points.forEach((box, place) => {
      box.checked = entry.ticks[place];
    });
  }

  row() {
    const { id, question, variant, digest } = this.article.dataset;
    const entry = [this.mark.max, this.mark.value, this.comment.value];
    return [document.body.dataset.format, id, question, ...entry, variant, digest];
  }
}

const cards = [...document.querySelectorAll("article")].map((article) => new Card(article));
let hasStorage = true;

/** @param {() => void} action */
function withStorage(action) {
  try {
    action();
  } catch {
    hasStorage = false;
  }
}

function showProgress() {
  for (const card of cards) card.article.classList.toggle("marked", card.isMarked);
  const marked = cards.filter((card) => card.isMarked).length;
  const caution = hasStorage
    ? ""
    : ". This browser cannot keep your work: download it before you leave";
  control("progress").textContent = `${marked} of ${cards.length} marked${caution}`;
  control("save").disabled = !cards.some((card) => card.isChanged);
}

/** Text that a spreadsheet would run as a formula gets an apostrophe. @param {string} [text] */
const csvCell = (text = "") => `"${text.replace(/^(?=\s*[=+@-])/, "'").replaceAll('"', '""')}"`;

function download() {
  if (!cards.every((card) => card.mark.reportValidity())) return;
  const names = "format,id,question,possible,mark,comment,variant,digest";
  const rows = cards.filter((card) => card.isChanged).map((card) => card.row().map(csvCell).join(","));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff", [names, ...rows, ""].join("\r\n")]));
  link.download = "new-marks.csv";
  link.click();
}

for (const card of cards) {
  withStorage(() => card.restore());
  card.article.addEventListener("input", ({ target }) => {
    if (card.points.some((box) => box === target)) card.addUpTicks();
    withStorage(() => card.saveEntry());
    showProgress();
  });
}
control("hide").addEventListener("change", () => {
  for (const card of cards) card.article.hidden = control("hide").checked && card.isMarked;
});
control("save").addEventListener("click", download);
showProgress();
