/** Converts between a slider's values and its positions, and formats its values. */
/** @import { ControlSpec } from "./types.js" */
import { clamp } from "./dom.js";

/**
 * The position of a value. On a logarithmic slider, this is its exponent.
 * @type {(spec: ControlSpec, value: number) => number}
 */
export const positionOf = ({ base }, value) => (base ? Math.log(value) / Math.log(base) : value);

/**
 * The value at the step nearest to a position.
 * @param {ControlSpec} spec
 * @param {number} position
 */
export function valueAt({ min, max, step, base }, position) {
  const exact = clamp(min + Math.round((position - min) / step) * step, min, max);
  // Remove rounding error, as in 0.30000000000000004.
  const rounded = Number(exact.toFixed(clamp(9 - Math.floor(Math.log10(step)), 0, 100)));
  return base ? base ** rounded : rounded;
}

/**
 * How many steps apart two values of a control are.
 * @param {ControlSpec} spec
 * @param {number} first
 * @param {number} second
 */
export function stepsApart(spec, first, second) {
  return Math.abs(positionOf(spec, first) - positionOf(spec, second)) / (spec.step ?? 1e-3);
}

/**
 * Format a value by its slider's format, such as ".2f".
 * @param {ControlSpec} spec
 * @param {number} value
 */
export function formatValue({ format }, value) {
  const [, digits, kind] = /\.(\d+)([efg%])/.exec(format ?? "") ?? [];
  if (kind === "f") return value.toFixed(+digits);
  if (kind === "e") return value.toExponential(+digits);
  if (kind === "%") return `${(100 * value).toFixed(+digits)}%`;
  return kind ? value.toPrecision(+digits || 1) : String(value);
}
