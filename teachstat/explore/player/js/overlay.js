/** The layer above the picture: the current targets, the highlight rings and the tooltip. */
/** @import { Layout } from "./layout.js" */
/** @import { State } from "./state.js" */
/** @import { Hit } from "./targets.js" */
/** @import { Box } from "./types.js" */
import { clamp, element, setText } from "./dom.js";
import { formatValue } from "./slider-scale.js";
import { Target } from "./targets.js";

const CURSORS = { drag: "grab", move: "grab", pick: "pointer", hover: "" };
const TOOLTIP_GAP = 16; // pixels between a point and its tooltip
const HEADING_HEIGHT = 50; // figure pixels at the top, which hold the panels' titles and verdicts

export class Overlay {
  /** @type {Target[]} */
  targets = [];
  /** @type {{targetId: number, index: number, row: number} | undefined} row is -1 if it has none */
  highlighted;
  /** Screen pixels for each pixel of the figure. */
  scale = 1;
  rings = element("div", { class: "ts-rings" });
  tooltip = element("div", { class: "ts-tip", "aria-live": "polite" });

  /**
   * @param {HTMLElement} picture
   * @param {State} state
   * @param {string} pythonHelp tells the user how to start Python
   */
  constructor(picture, state, pythonHelp) {
    this.picture = picture;
    this.state = state;
    this.pythonHelp = pythonHelp;
  }

  /** @param {Layout} layout */
  update(layout) {
    const { scene, shown } = this.state;
    if (!scene || !shown) return;
    this.scale = layout.scale;
    this.targets = scene.gestures.map((gesture, i) => new Target(gesture, i, shown.frame, layout));
    this.render();
  }

  /**
   * Position an element over a box of the figure.
   * @param {HTMLElement} node
   * @param {Box} box
   */
  position(node, [left, top, right, bottom]) {
    const [x, y, width, height] = [left, top, right - left, bottom - top].map(
      (length) => `${length * this.scale}px`,
    );
    Object.assign(node.style, { left: x, top: y, width, height });
    node.classList.toggle("ts-point", left === right && top === bottom);
    return node;
  }

  /**
   * Highlight a point or an area. With no argument, remove the highlight.
   * @param {Hit} [hit]
   */
  highlight(hit) {
    this.highlighted = hit && {
      targetId: hit.target.id,
      index: hit.index,
      row: hit.target.rows?.[hit.index] ?? -1,
    };
    this.render();
  }

  /**
   * Find the highlighted point in the current frame, where its row may have another index.
   * @returns {Hit | undefined}
   */
  currentHit() {
    const { highlighted } = this;
    const target = highlighted && this.targets[highlighted.targetId];
    if (!target) return undefined;
    const { row } = highlighted;
    const index = row >= 0 ? (target.rows?.indexOf(row) ?? -1) : highlighted.index;
    const box = target.boxes[index];
    return box && !Number.isNaN(box[0]) ? { target, index } : undefined;
  }

  /** Ring the highlighted point, and the same row in every other panel, and show its tooltip. */
  render() {
    this.rings.replaceChildren();
    this.tooltip.hidden = true;
    this.picture.style.cursor = "";
    const hit = this.currentHit();
    if (!hit) return;

    const { target, index } = hit;
    const row = this.rowOf(hit);
    const boxes = row >= 0 ? this.boxesOfRow(row) : [target.boxes[index]];
    this.rings.append(...boxes.map((box) => this.position(element("div"), box)));
    if (target.isUsable(this.state)) this.picture.style.cursor = CURSORS[target.gesture.kind];
    this.showTooltip(this.tooltipText(hit, row), target.boxes[index]);
  }

  /**
   * The row of a point, or -1. Only a hover gesture has rows, so look for one on the same points.
   * @param {Hit} hit
   */
  rowOf({ target, index }) {
    const rows =
      target.rows ?? this.targets.find((other) => other.rows && other.hasSamePoints(target))?.rows;
    return rows?.[index] ?? -1;
  }

  /** @param {number} row */
  boxesOfRow(row) {
    return this.targets.flatMap(({ boxes, rows }) => boxes.filter((_, i) => rows?.[i] === row));
  }

  /**
   * @param {Hit} hit
   * @param {number} row
   */
  tooltipText({ target, index }, row) {
    const { state } = this;
    const { kind, label } = target.gesture;
    const setting = (/** @type {string} */ name) =>
      `${state.specs[name].label} ${formatValue(state.specs[name], state.values[name])}`;
    const fallback =
      kind === "drag" ? target.controls.map(setting).join(", ") : `${label} ${index + 1}`;
    const tooltips = state.shown?.frame.text.tooltips ?? state.scene?.tooltips;
    const text = tooltips?.[row] ?? fallback;
    return target.needsPython(state) ? `${text}\nThis needs Python. ${this.pythonHelp}` : text;
  }

  /**
   * Show the tooltip above a box, or below it if it would cover the headings.
   * @param {string} text
   * @param {Box} box
   */
  showTooltip(text, box) {
    const { tooltip } = this;
    setText(tooltip, text);
    tooltip.hidden = false;
    const [left, top, right, bottom] = box.map((coordinate) => coordinate * this.scale);
    const { offsetWidth: width, offsetHeight: height } = tooltip;
    const x = clamp((left + right - width) / 2, 0, this.picture.offsetWidth - width);
    const above = top - height - TOOLTIP_GAP;
    const fitsAbove = above > HEADING_HEIGHT * this.scale;
    tooltip.style.left = `${x}px`;
    tooltip.style.top = `${fitsAbove ? above : bottom + TOOLTIP_GAP}px`;
  }
}
