/** Chooses the line of instruction that the user can follow where this player is shown. */
/** @import { State } from "./state.js" */
/** @import { Target } from "./targets.js" */
/** @import { Hint } from "./types.js" */

/**
 * The target that a hint's "drag" or "click" names, by its label or by a control that it sets.
 * @param {Target[]} targets
 * @param {[string, string]} action
 */
function targetOfAction(targets, [verb, name]) {
  const kinds = verb === "click" ? ["pick"] : ["drag", "move"];
  return targets.find(
    ({ gesture, controls }) =>
      kinds.includes(gesture.kind) && (gesture.label === name || controls.includes(name)),
  );
}

/**
 * The first hint that can be followed without Python, if there is one.
 * @param {Hint[]} hints
 * @param {State} state
 * @param {Target[]} targets
 */
export function hintWithoutPython(hints, state, targets) {
  const isPossible = (/** @type {[string, string]} */ [verb, name]) => {
    if (!["drag", "click"].includes(verb)) return name in state.specs && state.worksSomewhere(name);
    // A gesture that is missing may appear after an earlier action.
    return targetOfAction(targets, [verb, name])?.isUsable(state) ?? true;
  };
  return hints.find(({ actions }) => actions.every(isPossible));
}

/**
 * A hint that names the first control that works.
 * @param {State} state
 * @returns {Hint}
 */
export function generalHint(state) {
  const [name, spec] =
    state.rows.flat().find(([key, { hidden }]) => !hidden && state.isUsable(key)) ?? [];
  if (!name || !spec) return { text: "", actions: [] };
  if (spec.kind === "button") return { text: `Press ${spec.label}.`, actions: [["press", name]] };
  return { text: `Change “${spec.label}”, and watch the picture.`, actions: [["set", name]] };
}
