/** Handles mouse and touch input on the picture. */
/** @import { Overlay } from "./overlay.js" */
/** @import { State } from "./state.js" */
/** @import { Hit } from "./targets.js" */

const MOUSE_RADIUS = 14; // a point is hit from this many screen pixels away
const TOUCH_RADIUS = 24;
// Added to a distance, in radii, so that a handle has priority over a point, and both over an area.
const POINT_PENALTIES = { drag: -0.5, move: -0.01, pick: -0.01, hover: 0 };
const AREA_PENALTY = 1;

export class PointerInput {
  /** @type {Hit & {offset: number[], point: number[], hasMoved: boolean} | undefined} */
  pressed;

  /**
   * @param {HTMLElement} picture
   * @param {State} state
   * @param {Overlay} overlay
   */
  constructor(picture, state, overlay) {
    this.picture = picture;
    this.state = state;
    this.overlay = overlay;
    picture.onpointerdown = (event) => this.onDown(event);
    picture.onpointermove = (event) => this.onMove(event);
    picture.onpointerup = picture.onpointercancel = (event) => this.onUp(event);
    picture.onpointerleave = (event) => {
      if (event.pointerType !== "touch" && !this.pressed) overlay.highlight();
    };
    // A finger on a handle drags it. Anywhere else, a finger scrolls the page.
    const preventScrolling = (/** @type {Event} */ event) => {
      if (this.pressed && this.pressed.target.gesture.kind !== "pick") event.preventDefault();
    };
    picture.addEventListener("touchstart", preventScrolling, { passive: false });
  }

  /**
   * The pointer's position, in pixels of the figure.
   * @param {PointerEvent} event
   */
  positionOf(event) {
    const { left, top, width } = this.picture.getBoundingClientRect();
    const zoom = (this.overlay.scale * width) / this.picture.offsetWidth; // a slide may be scaled
    return [(event.clientX - left) / zoom, (event.clientY - top) / zoom];
  }

  /**
   * The point or area under the pointer.
   * @param {PointerEvent} event
   * @returns {Hit | undefined}
   */
  hitTest(event, { ignoreHover = false } = {}) {
    const { targets, scale } = this.overlay;
    const point = this.positionOf(event);
    const radius = (event.pointerType === "touch" ? TOUCH_RADIUS : MOUSE_RADIUS) / scale;
    const score = (/** @type {Hit & {distance: number}} */ { target: { gesture }, distance }) =>
      distance + radius * (gesture.hasAreas ? AREA_PENALTY : POINT_PENALTIES[gesture.kind]);
    // Points that need Python must not get in the way of those that work.
    const usable = targets.filter((target) => target.isUsable(this.state));
    return (ignoreHover ? usable : targets)
      .filter(({ gesture }) => !ignoreHover || gesture.kind !== "hover")
      .map((target) => target.nearest(point))
      .filter(({ target, distance }) => distance <= (target.gesture.hasAreas ? 0 : radius))
      .sort((a, b) => score(a) - score(b))[0];
  }

  /** @param {PointerEvent} event */
  onDown(event) {
    if (event.button !== 0) return;
    const point = this.positionOf(event);
    const anyHit = this.hitTest(event);
    const hit = this.hitTest(event, { ignoreHover: true });
    this.overlay.highlight(anyHit);
    if (hit?.target.isUsable(this.state, hit.index)) {
      const [x, y] = hit.target.boxes[hit.index];
      this.pressed = { ...hit, point, offset: [x - point[0], y - point[1]], hasMoved: false };
    } else if (!anyHit && event.pointerType !== "touch") {
      this.moveOnlyHandleTo(point);
    }
    if (this.pressed) this.picture.setPointerCapture(event.pointerId);
  }

  /**
   * If the panel at this point has exactly one handle, move it there and start dragging it.
   * @param {number[]} point
   */
  moveOnlyHandleTo(point) {
    const handles = this.overlay.targets.filter(
      (target) =>
        target.gesture.kind === "drag" &&
        target.fractions(point).every((fraction) => fraction >= 0 && fraction <= 1),
    );
    if (handles.length !== 1 || !handles[0].isUsable(this.state)) return;
    this.pressed = { target: handles[0], index: 0, point, offset: [0, 0], hasMoved: true };
    handles[0].apply(this.state, 0, point, false);
  }

  /** @param {PointerEvent} event */
  onMove(event) {
    const { pressed } = this;
    if (!pressed) {
      this.overlay.highlight(this.hitTest(event));
    } else if (pressed.target.gesture.kind !== "pick") {
      pressed.point = this.positionOf(event).map((coordinate, i) => coordinate + pressed.offset[i]);
      pressed.hasMoved = true;
      pressed.target.apply(this.state, pressed.index, pressed.point, false);
    }
  }

  /** @param {PointerEvent} event */
  onUp(event) {
    const { pressed } = this;
    this.pressed = undefined;
    if (!pressed || event.type !== "pointerup") return;
    const { kind } = pressed.target.gesture;
    const isClick =
      kind === "pick" && this.hitTest(event, { ignoreHover: true })?.index === pressed.index;
    if (isClick || (kind === "drag" && pressed.hasMoved)) {
      pressed.target.apply(this.state, pressed.index, pressed.point, true);
    }
  }
}
