/** Handles keyboard input on the picture. Each gesture has an invisible, focusable element. */
/** @import { Overlay } from "./overlay.js" */
/** @import { State } from "./state.js" */
/** @import { Hit, Target } from "./targets.js" */
import { KEY_STEPS } from "./controls.js";
import { clamp, element, setAttributes } from "./dom.js";

const KEY_HELP = {
  drag: "Arrow keys move it.",
  move: "Arrow keys choose one, and Shift with an arrow key moves it.",
  pick: "Arrow keys choose one, and Enter selects it.",
  hover: "Arrow keys choose one.",
};
const PIXELS_PER_KEY = 5;
const SAME_STOP_PIXELS = 1;

export class KeyboardInput {
  node = element("div", { class: "ts-keys" });

  /**
   * @param {State} state
   * @param {Overlay} overlay
   */
  constructor(state, overlay) {
    this.state = state;
    this.overlay = overlay;
  }

  update() {
    const { targets } = this.overlay;
    while (this.node.children.length > targets.length) this.node.lastElementChild?.remove();
    for (const target of targets) {
      const tabStop = /** @type {HTMLElement} */ (
        this.node.children[target.id] ?? this.node.appendChild(this.createTabStop(target.id))
      );
      const { kind, label } = target.gesture;
      const name = label || target.controls.map((key) => this.state.specs[key].label).join(" and ");
      tabStop.hidden = !this.needsTabStop(target);
      setAttributes(tabStop, { "aria-label": `${name}. ${KEY_HELP[kind]}`, "data-gesture": kind });
      const isHandle = kind === "drag" && target.boxes.length === 1;
      this.overlay.position(tabStop, isHandle ? target.boxes[0] : target.axesBox);
    }
  }

  /** @param {Target} target */
  needsTabStop(target) {
    if (!target.boxes.length || !target.isUsable(this.state)) return false;
    if (target.gesture.kind !== "hover") return true;
    // If the same points can be clicked or moved, that gesture's tab stop shows their tooltips.
    return !this.overlay.targets.some(
      (other) =>
        other.gesture.kind !== "hover" && other.isUsable(this.state) && other.hasSamePoints(target),
    );
  }

  /** @param {number} targetId */
  createTabStop(targetId) {
    const { overlay } = this;
    const node = element("div", { tabindex: 0, role: "application" });
    let index = 0; // the chosen point
    node.onfocus = () => overlay.highlight({ target: overlay.targets[targetId], index });
    node.onblur = () => overlay.highlight();
    node.onkeydown = (event) => {
      const target = overlay.targets[targetId];
      if (!target.boxes.length) return;
      index = clamp(index, 0, target.boxes.length - 1);
      index = this.onKey(event, { target, index });
    };
    return node;
  }

  /**
   * @param {KeyboardEvent} event
   * @param {Hit} hit the chosen point
   * @returns {number} the index of the point that is chosen after this key
   */
  onKey(event, { target, index }) {
    const { kind } = target.gesture;
    const steps = KEY_STEPS[event.key];
    if (kind === "pick" && ["Enter", " "].includes(event.key)) {
      target.apply(this.state, index, target.boxes[index], true);
    } else if (!steps) {
      if (event.key === "Escape") this.overlay.highlight();
      return index;
    } else if (kind === "drag" || (kind === "move" && event.shiftKey)) {
      this.movePoint({ target, index }, steps, /Up|Down/.test(event.key) ? "y" : "x");
    } else {
      index = clamp(index + steps, 0, target.boxes.length - 1);
    }
    event.preventDefault();
    this.overlay.highlight({ target, index });
    return index;
  }

  /**
   * @param {Hit} hit
   * @param {number} steps
   * @param {string} keyAxis the direction of the key, if the point can move in both directions
   */
  movePoint({ target, index }, steps, keyAxis) {
    const { scales, along } = target.gesture;
    const axes = along || Object.keys(scales).join("");
    const axis = axes.length === 1 ? axes : keyAxis;
    const control = scales[axis]?.control;
    if (control && this.state.specs[control].step) {
      this.state.moveBy(control, steps);
      return;
    }
    const [x, y] = target.boxes[index];
    const distance = this.distanceForKey({ target, index }, steps, axis);
    target.apply(this.state, index, axis === "x" ? [x + distance, y] : [x, y - distance], true);
  }

  /**
   * How far a key moves a point, in pixels. A recorded point moves to its next stop.
   * @param {Hit} hit
   * @param {number} steps
   * @param {string} axis
   */
  distanceForKey({ target, index }, steps, axis) {
    const stops = this.state.dragStops(target.id, index);
    if (!stops) return PIXELS_PER_KEY * steps;
    const [left, top, right, bottom] = target.axesBox;
    const length = axis === "x" ? right - left : bottom - top;
    const from = target.fractions(target.boxes[index])["xy".indexOf(axis)];
    const ahead = stops
      .map((stop) => (stop - from) * length)
      .filter((distance) => distance * Math.sign(steps) > SAME_STOP_PIXELS);
    return ahead.at(steps > 0 ? 0 : -1) ?? 0;
  }
}
