/** Positions the panels as matplotlib did, or stacks them if the screen is too narrow for that. */
/** @import { Box, Mark, Panel, Scene } from "./types.js" */
import { UNITS_PER_PIXEL } from "./codec.js";
import { clamp } from "./dom.js";

const MIN_TEXT_SIZE = 11.1; // pixels on the screen
const MIN_SCALE = 0.73; // at this scale, a tick label has the minimum size
export const STACKED_SCALE = 0.75;
const ROW_GAP = 10; // between stacked plots
const MAX_SQUEEZE = 1.08; // plots share a row if their total width is at most this many rows

/** The position of a panel. Its axes are stretched horizontally, and its margins are not. */
class Placement {
  /** @param {Box} box the part that stretches */
  constructor(box, dx = 0, dy = 0, stretch = 1) {
    this.from = box;
    this.dx = dx;
    this.dy = dy;
    this.stretch = stretch;
    this.box = this.moveBox(box);
  }

  /**
   * @param {number} x
   * @param {number} [anchor] x moves by the same distance as this coordinate
   */
  x(x, anchor = x) {
    const [left, , right] = this.from;
    return x + this.dx + (clamp(anchor, left, right) - left) * (this.stretch - 1);
  }

  /**
   * @param {Box} box
   * @returns {Box}
   */
  moveBox([left, top, right, bottom]) {
    return [this.x(left), top + this.dy, this.x(right), bottom + this.dy];
  }
}

/** @type {(panel: Panel) => number} */
const outerWidthOf = ({ outer }) => outer[2] - outer[0];

export class Layout {
  /**
   * @param {Scene} scene
   * @param {number} screenWidth
   */
  constructor({ size, panels, mainPanel }, screenWidth) {
    [this.width, this.height] = size;
    this.scale = screenWidth / this.width;
    this.stacked = this.scale < MIN_SCALE;
    this.placements = panels.map((panel) => new Placement(panel.inner ?? panel.outer));
    this.wholeFigure = new Placement([0, 0, ...size]);
    if (!this.stacked) return;

    this.scale = STACKED_SCALE;
    this.width = screenWidth / this.scale;
    this.height = 0;
    this.wholeFigure = new Placement([0, 0, ...size], 0, 0, this.width / size[0]);
    // Fill each row with consecutive plots, or with consecutive legend entries.
    const order = [...panels.keys()].sort((a, b) => +(b === mainPanel) - +(a === mainPanel));
    const ordered = order.map((index) => panels[index]);
    for (let first = 0, next = 1; first < ordered.length; first = next++) {
      const isPlot = Boolean(ordered[first].inner);
      let rowWidth = outerWidthOf(ordered[first]);
      while (next < ordered.length && Boolean(ordered[next].inner) === isPlot) {
        rowWidth += outerWidthOf(ordered[next]);
        if (rowWidth > this.width * (isPlot ? MAX_SQUEEZE : 1)) break;
        next++;
      }
      this.addRow(ordered.slice(first, next)).forEach((placement, i) => {
        this.placements[order[first + i]] = placement;
      });
    }
  }

  /**
   * Add a row below the others. Its plots stretch or shrink to fill the width.
   * @param {Panel[]} panels
   */
  addRow(panels) {
    const spareWidth = panels.reduce((left, panel) => left - outerWidthOf(panel), this.width);
    const flexibleWidths = panels.map(({ inner, fixedShape }) =>
      inner && (!fixedShape || spareWidth < 0) ? inner[2] - inner[0] : 0,
    );
    const total = flexibleWidths.reduce((sum, width) => sum + width);
    const stretch = total ? Math.max(0.1, 1 + spareWidth / total) : 1;
    const top = this.height + (this.height && panels[0].inner ? ROW_GAP : 0);
    let left = total ? 0 : Math.max(0, spareWidth / 2);
    return panels.map((panel, i) => {
      const { outer, inner } = panel;
      const placement = new Placement(
        inner ?? outer,
        left - outer[0],
        top - outer[1],
        flexibleWidths[i] ? stretch : 1,
      );
      left += outerWidthOf(panel) + flexibleWidths[i] * (stretch - 1);
      this.height = Math.max(this.height, top + outer[3] - outer[1]);
      return placement;
    });
  }

  /** @param {number} panel */
  placement(panel) {
    return this.placements[panel] ?? this.wholeFigure;
  }

  /**
   * The coordinates of a mark in this layout, as x, y, x, y, …
   * @param {Mark} mark
   */
  points({ style, numbers }, panel = style.panel) {
    const placement = this.placement(panel);
    return Array.from(numbers, (n, i) =>
      i % 2 ? n / UNITS_PER_PIXEL + placement.dy : placement.x(n / UNITS_PER_PIXEL, style.anchor),
    );
  }

  /**
   * The position and font of a text. Small text is enlarged, and kept within the picture.
   * @param {Mark} mark
   */
  textLayout(mark) {
    const { style } = mark;
    const enlargement = Math.max(1, MIN_TEXT_SIZE / this.scale / style.size);
    let [x, y] = this.points(mark);
    let length = style.length * enlargement;
    if (!style.angle) {
      x += (mark.numbers[0] / UNITS_PER_PIXEL - (style.anchor ?? 0)) * (enlargement - 1);
      if (this.stacked && !style.clip) {
        length = Math.min(length, this.width);
        x = clamp(x, 0, this.width - length);
      }
    } else if (style.angle === 90) {
      y += (length - style.length) / 2;
    }
    const face = `${style.italic ? "italic " : ""}${style.bold ? "bold " : ""}${style.size * enlargement}px`;
    return { x, y, length, font: `${face} "DejaVu Sans", Verdana, sans-serif` };
  }
}
