/** The points and areas of a frame that respond to a gesture, and the effect of that gesture. */
/** @import { Layout } from "./layout.js" */
/** @import { State } from "./state.js" */
/** @import { Box, ControlSpec, Frame, Gesture, Mark, Values } from "./types.js" */
import { MISSING_COORDINATE } from "./codec.js";
import { clamp } from "./dom.js";
import { valueAt } from "./slider-scale.js";

/** @typedef {{target: Target, index: number}} Hit one point or area of a target */

/**
 * A box for each of a gesture's points or areas. The box of a point has no width or height.
 * @param {Gesture} gesture
 * @param {Mark} mark
 * @param {Layout} layout
 */
function hitBoxes(gesture, mark, layout) {
  const [left, top, right, bottom] = layout.placement(gesture.panel).box;
  const coordinates = layout.points(mark, gesture.panel);
  const points = [];
  for (let i = 0; i < coordinates.length; i += 2) {
    // A point beyond the axes is drawn on their edge. A missing point cannot be hit.
    const x = mark.numbers[i] === MISSING_COORDINATE ? NaN : clamp(coordinates[i], left, right);
    points.push([x, clamp(coordinates[i + 1], top, bottom)]);
  }
  /** @type {Box[]} */
  const boxes = [];
  const pointsPerBox = gesture.hasAreas ? 2 : 1;
  for (let i = 0; i < points.length; i += pointsPerBox) {
    const [x1, y1] = points[i];
    const [x2, y2] = points[i + pointsPerBox - 1];
    boxes.push([Math.min(x1, x2), Math.min(y1, y2), Math.max(x1, x2), Math.max(y1, y2)]);
  }
  return boxes;
}

/**
 * The value of a control at a fraction of the way along an axis.
 * @param {ControlSpec} spec
 * @param {number[]} positions the control's positions at evenly spaced points of the axis
 * @param {number} fraction
 */
function interpolateValue(spec, positions, fraction) {
  const exactIndex = fraction * (positions.length - 1);
  const i = Math.min(Math.floor(exactIndex), positions.length - 2);
  const increment = positions[i + 1] - positions[i];
  const position = positions[i] + (exactIndex - i) * increment;
  if (spec.step) return valueAt(spec, position);
  // A number box has no step, so round to a power of ten that is about one pixel.
  const step = 10 ** Math.floor(Math.log10(Math.abs(increment) || 1));
  const rounded = Math.round(position / step) * step;
  return valueAt({ ...spec, step, min: rounded, max: rounded }, position);
}

/** The points or areas of one gesture in one frame. */
export class Target {
  /**
   * @param {Gesture} gesture
   * @param {number} id the gesture's index in the scene
   * @param {Frame} frame
   * @param {Layout} layout
   */
  constructor(gesture, id, frame, layout) {
    const scales = JSON.parse(frame.text.scales ?? "{}")[id] ?? gesture.scales;
    /** @type {Gesture} */
    this.gesture = { ...gesture, scales };
    this.id = id;
    this.axesBox = layout.placement(gesture.panel).box;
    this.rows = frame.marks.find(({ style }) => style.rowsOf === id)?.numbers;
    const mark = frame.marks.find(({ style }) => style.pointsOf === id);
    this.boxes = mark ? hitBoxes(gesture, mark, layout) : [];
  }

  /** The names of the controls that the gesture sets. */
  get controls() {
    const { scales, control } = this.gesture;
    return control ? [control] : Object.values(scales).map((scale) => scale.control);
  }

  /**
   * @param {State} state
   * @param {number} [index] by default, whether any of its points is usable
   */
  isUsable(state, index) {
    const { controls } = this;
    if (controls.length) return controls.every((name) => state.isUsable(name));
    return this.gesture.kind === "hover" || state.canPerform(this.id, index);
  }

  /**
   * Whether the gesture is unusable only because Python is absent.
   * @param {State} state
   */
  needsPython(state) {
    return !this.isUsable(state) && !this.controls.some((name) => state.specs[name].disabled);
  }

  /**
   * Whether another gesture applies to the same points, judged by their number and the last one.
   * @param {Target} other
   */
  hasSamePoints(other) {
    return (
      this.boxes.length === other.boxes.length &&
      String(this.boxes.at(-1)) === String(other.boxes.at(-1))
    );
  }

  /**
   * The box that is nearest to a point, with its distance.
   * @param {number[]} point
   */
  nearest([x, y]) {
    let nearest = { index: -1, distance: Infinity };
    this.boxes.forEach(([left, top, right, bottom], index) => {
      const distance = Math.hypot(x - clamp(x, left, right), y - clamp(y, top, bottom));
      if (distance < nearest.distance && this.rows?.[index] !== -1) nearest = { index, distance };
    });
    return { target: this, ...nearest };
  }

  /**
   * A point as fractions of the width and height of the axes, from the bottom left corner.
   * @param {number[]} point
   */
  fractions([x, y]) {
    const [left, top, right, bottom] = this.axesBox;
    return [(x - left) / (right - left), (bottom - y) / (bottom - top)];
  }

  /**
   * Click one of the boxes, or drag it to a point.
   * @param {State} state
   * @param {number} index
   * @param {number[]} point
   * @param {boolean} isReleased whether the gesture has ended
   */
  apply(state, index, point, isReleased) {
    const { kind, control, values, along } = this.gesture;
    const [x, y] = this.fractions(point).map((fraction) => clamp(fraction, 0, 1));
    if (control) {
      state.set({ [control]: values?.[index] ?? index + 1 });
    } else if (kind === "pick") {
      state.perform({ gesture: this.id, kind, index });
    } else if (kind === "move") {
      const [startX, startY] = this.fractions(this.boxes[index]);
      const at = [along.includes("x") ? x : startX, along.includes("y") ? y : startY];
      state.perform({ gesture: this.id, kind, index, at });
    } else {
      this.dragTo(state, { x, y }, isReleased);
    }
  }

  /**
   * @param {State} state
   * @param {Record<string, number>} fractions of the x and y axes
   * @param {boolean} isReleased
   */
  dragTo(state, fractions, isReleased) {
    /** @type {Values} */
    const values = {};
    for (const [axis, { control, positions }] of Object.entries(this.gesture.scales)) {
      const spec = state.specs[control];
      const waitsForRelease = spec.live === false && !state.isRecorded(control);
      if (isReleased || !waitsForRelease) {
        values[control] = interpolateValue(spec, positions, fractions[axis]);
      }
    }
    state.set(values);
  }
}
