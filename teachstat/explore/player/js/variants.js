/** Chooses among the variants that variants.py recorded for a web page, and loads them. */
/** @import { Message, Values, Variant } from "./types.js" */

/** In a recording, the position of the dragged point as a fraction of its axis. */
export const DRAGGED = "@dragged";

/** @type {(first: number, second: number) => boolean} */
export const isClose = (first, second) =>
  first === second || Math.abs(first - second) <= 1e-9 * Math.abs(first);

/**
 * The messages in a site's script. A page that is opened from a file cannot use fetch.
 * @param {string} src
 * @returns {Promise<Message[]>}
 */
export function loadMessages(src) {
  return new Promise((resolve, reject) => {
    const onload = () => resolve(Reflect.get(window, "teachstatVariants")[src]);
    const onerror = () => reject(new Error(`The file ${src} could not be loaded.`));
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
}

export class Variants {
  /** The index of the variant that the controls are in. */
  index = 0;

  /** @param {Variant[]} all the first is the opening state */
  constructor(all) {
    this.all = all;
  }

  get current() {
    return this.all[this.index];
  }

  /**
   * The values that a control can be given, each with a variant that shows it. Those that change
   * the fewest other controls come first.
   * @param {string} name
   */
  offers(name) {
    const { current } = this;
    const offers = this.all.flatMap((variant, index) => {
      const isSetting = variant.origin === index && !variant.hidden.includes(name);
      if (index !== this.index && !isSetting) return [];
      const resets = Object.keys(current.values).filter(
        (other) =>
          other !== name &&
          !current.stops[other] &&
          !current.hidden.includes(other) &&
          variant.values[other] !== current.values[other],
      ).length;
      const cost = index === this.index ? -1 : resets;
      return (variant.stops[name] ?? [variant.values[name]]).map((value) => ({
        value,
        index,
        cost,
      }));
    });
    return offers.sort((a, b) => a.cost - b.cost);
  }

  /**
   * The offers that a slider moves among: its recorded stops, or else its present value and the
   * other values that change the fewest other controls.
   * @param {string} name
   */
  sliderOffers(name) {
    const offers = this.offers(name);
    if (this.current.stops[name]) return offers.filter(({ index }) => index === this.index);
    const cheapest = offers.find(({ value }) => value !== this.current.values[name])?.cost ?? -1;
    return offers.filter(({ cost }) => cost <= cheapest);
  }

  /**
   * The variant after a press of this button. Repeated presses cycle through the recorded ones.
   * @param {string} button
   * @returns {number | undefined}
   */
  afterPress(button) {
    const presses = this.all[this.current.origin].presses[button] ?? this.all[0].presses[button];
    return presses?.[(presses.indexOf(this.index) + 1) % presses.length];
  }

  /**
   * The variant in which a point can be dragged, or -1.
   * @param {number | undefined} gesture
   * @param {number} [point] by default, any of its points
   */
  forDrag(gesture, point) {
    return this.all.findIndex(
      ({ drag }) => drag && drag[0] === gesture && (point ?? drag[1]) === drag[1],
    );
  }

  /**
   * The user's settings that still apply in another variant: those of its recorded controls that
   * the change itself did not set.
   * @param {number} index
   * @param {Values} values
   */
  keptValues(index, values) {
    const target = this.all[index];
    const before = target.origin === index ? this.current : this.all[target.origin];
    const kept = Object.keys(target.stops).filter(
      (name) => name in values && target.values[name] === before.values[name],
    );
    return Object.fromEntries(kept.map((name) => [name, values[name]]));
  }
}
