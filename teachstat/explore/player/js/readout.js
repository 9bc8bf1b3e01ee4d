/** The text and numbers below the picture. */
/** @import { FrameText } from "./types.js" */
import { element, setText } from "./dom.js";

/** @type {WeakMap<Element, string>} */
const currentHtml = new WeakMap();

/**
 * Set a node's HTML, unless it is unchanged. Python has already escaped the text in it.
 * @param {Element} node
 * @param {string} html
 */
function setHtml(node, html) {
  if (currentHtml.get(node) === html) return;
  currentHtml.set(node, html);
  node.innerHTML = html;
  // The keyboard must be able to scroll a wide table.
  for (const box of node.querySelectorAll("[style*='overflow:auto']"))
    box.setAttribute("tabindex", "0");
}

/**
 * Give `parent` a child for each pair. Children are reused, so an open <details> stays open.
 * @param {Element} parent
 * @param {[string, string][]} pairs
 * @param {() => Element} createChild
 * @param {(node: Element, text: string) => void} show
 */
function showCaptioned(parent, pairs, createChild, show) {
  while (parent.children.length > pairs.length) parent.lastElementChild?.remove();
  pairs.forEach(([caption, text], i) => {
    const [head, body] = (parent.children[i] ?? parent.appendChild(createChild())).children;
    setText(head, caption);
    show(body, text);
  });
}

export class Readout {
  tiles = element("div", { class: "ts-tiles" });
  sentence = element("div", { class: "ts-sentence", role: "status" });
  extra = element("div");
  folded = element("div", { class: "ts-folded" });
  node = element(
    "div",
    { class: "ts-readout" },
    this.tiles,
    this.sentence,
    this.extra,
    this.folded,
  );

  /** @param {FrameText} text */
  show(text) {
    showCaptioned(
      this.tiles,
      text.tiles,
      () => element("div", {}, element("div"), element("b")),
      setText,
    );
    setText(this.sentence, text.sentence);
    setHtml(this.extra, text.extra);
    showCaptioned(
      this.folded,
      text.folded,
      () => element("details", {}, element("summary"), element("div")),
      setHtml,
    );
  }
}
