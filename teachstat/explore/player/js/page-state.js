/** The state of a player in a web page. Recorded variants take the place of Python. */
/** @import { Action, Message, Values, Variant } from "./types.js" */
/** @import { Parts } from "./state.js" */
import { stepsApart } from "./slider-scale.js";
import { State, unpackParts } from "./state.js";
import { DRAGGED, Variants, isClose } from "./variants.js";

export class PageState extends State {
  /** The index of the variant whose scene is shown. It lags while another one is loading. */
  shownIndex = 0;
  /** @type {Promise<Message[]> | undefined} the messages of the variants after the first */
  laterMessages;
  /** @type {Promise<[Message, Parts]>[]} */
  decoded = [];

  /**
   * @param {() => void} onChange
   * @param {Variant[]} variants
   * @param {() => Promise<Message[]>} load gets the messages of the variants after the first
   */
  constructor(onChange, variants, load) {
    super(onChange, () => false);
    this.variants = new Variants(variants);
    this.load = load;
  }

  /** @param {Message} message */
  receive(message) {
    this.decoded[0] = unpackParts(message).then((parts) => [message, parts]);
    this.open(0, {});
  }

  prefetch() {
    this.laterMessages ??= this.load();
    return this.laterMessages;
  }

  /** @param {number} index */
  decode(index) {
    this.decoded[index] ??= this.prefetch().then(async (messages) => [
      messages[index - 1],
      await unpackParts(messages[index - 1]),
    ]);
    return this.decoded[index];
  }

  /**
   * Move to a variant. The controls change at once, and the picture when it has been decoded.
   * @param {number} index
   * @param {Values} values those that differ from the variant's own
   */
  open(index, values) {
    this.variants.index = index;
    this.values = { ...this.variants.current.values, ...values };
    this.decode(index).then(
      ([message, parts]) => {
        if (index === this.variants.index) this.showVariant(message, parts);
      },
      (error) => {
        // Go back, so that the controls match the picture. The next change tries to load again.
        console.error(error);
        this.laterMessages = undefined;
        this.decoded.length = 1;
        if (index) this.open(0, {});
      },
    );
  }

  /**
   * @param {Message} message
   * @param {Parts} parts
   */
  showVariant(message, [scene, frame, recording]) {
    const { values } = this;
    this.shownIndex = this.variants.index;
    this.startVersion(this.version, true);
    this.storeRecording(message, recording);
    this.storePicture(message, scene, frame);
    this.specs[DRAGGED] = /** @type {any} */ ({ step: 0.01 });
    this.values = values;
    this.updateFrame();
  }

  updateFrame() {
    if (this.shownIndex === this.variants.index) super.updateFrame();
  }

  /** @param {string} name */
  stopsOf(name) {
    const { variants } = this;
    const isSlider = ["slider", "play"].includes(this.specs[name].kind);
    const offers = isSlider ? variants.sliderOffers(name) : variants.offers(name);
    return [...new Set(offers.map(({ value }) => value))];
  }

  /** @param {string} name */
  isRecorded(name) {
    if (this.specs[name].kind !== "button") return this.stopsOf(name).length > 1;
    return this.canJump(name) || this.variants.afterPress(name) !== undefined;
  }

  /**
   * Whether this variant's recording can show a button's jump, as `_covers_jump` in variants.py.
   * @param {string} button
   */
  canJump(button) {
    const { stops, values } = this.variants.current;
    const jump = Object.entries(this.jumpOf(button) ?? {});
    const isConstant = Boolean(this.scene?.jumps[button]);
    return (
      jump.some(([name]) => stops[name]) &&
      jump.every(
        ([name, value]) =>
          (stops[name] && !isConstant) ||
          (stops[name] ?? [values[name]]).some((stop) => isClose(stop, value)),
      )
    );
  }

  /** @param {string} name */
  worksSomewhere(name) {
    const isOffered = (/** @type {Variant} */ { stops, presses, values }) =>
      stops[name] || presses[name] || values[name] !== this.variants.all[0].values[name];
    const jumps = Object.keys(this.jumpOf(name) ?? {});
    return (
      this.variants.all.some(isOffered) ||
      this.variants.all.some(({ stops }) => jumps.some((key) => stops[key]))
    );
  }

  /**
   * @param {number} gesture
   * @param {number} [index]
   */
  canPerform(gesture, index) {
    return this.variants.forDrag(gesture, index) >= 0;
  }

  /**
   * @param {number} gesture
   * @param {number} index
   */
  dragStops(gesture, index) {
    return this.variants.all[this.variants.forDrag(gesture, index)]?.stops[DRAGGED];
  }

  /**
   * Note the user's settings that a change has reset, because no variant combines them with it.
   * @param {Values} before the values before the change
   * @param {Values} intended the values that the change was meant to set
   */
  noteUndone(before, intended) {
    const opening = this.variants.all[0].values;
    const { hidden } = this.variants.current;
    const isReset = (/** @type {string} */ name) =>
      !(name in intended) && !hidden.includes(name) && this.values[name] === opening[name];
    const changed = Object.keys(opening).filter((name) => before[name] !== opening[name]);
    this.undone = (changed.some(isReset) ? changed : this.undone).filter(isReset);
  }

  /** @param {Values} values */
  set(values) {
    const before = { ...this.values };
    for (const [name, wanted] of Object.entries(values)) {
      const { variants } = this;
      const spec = this.specs[name];
      const isSlider = ["slider", "play"].includes(spec.kind);
      const offers = isSlider ? variants.sliderOffers(name) : variants.offers(name);
      const distances = offers.map(({ value }) => stepsApart(spec, value, wanted));
      const { value, index } = offers[distances.indexOf(Math.min(...distances))];
      if (index === variants.index) this.values[name] = value;
      else this.open(index, { ...variants.keptValues(index, this.values), [name]: value });
    }
    this.noteUndone(before, values);
    this.updateFrame();
  }

  /** @param {Action} action */
  perform({ button, gesture, index, at }) {
    if (button) this.press(button);
    else if (at && gesture !== undefined) this.dragPoint(gesture, index, at);
  }

  /** @param {string} button */
  press(button) {
    const { variants } = this;
    const jump = this.jumpOf(button);
    if (jump && this.canJump(button)) {
      this.set(this.scene?.jumps[button] ? jump : this.wrapAround(jump));
      return;
    }
    const index = variants.afterPress(button);
    if (index === undefined) return;
    // A button such as Reset leads back to a variant that no button made, with its own values.
    const isReset = !jump && variants.all[index].origin === index;
    const kept = isReset ? {} : variants.keptValues(index, this.values);
    for (const name of Object.keys(jump ?? {})) delete kept[name];
    const before = this.values;
    this.open(index, kept);
    this.noteUndone(before, isReset ? before : (jump ?? {}));
  }

  /**
   * @param {number} gesture
   * @param {number | undefined} point
   * @param {number[]} at
   */
  dragPoint(gesture, point, [x, y]) {
    const index = this.variants.forDrag(gesture, point);
    if (index < 0) return;
    const position = { [DRAGGED]: this.scene?.gestures[gesture].along === "x" ? x : y };
    const before = this.values;
    if (index === this.variants.index) Object.assign(this.values, position);
    else this.open(index, { ...this.variants.keptValues(index, before), ...position });
    this.noteUndone(before, position);
    this.updateFrame();
  }
}
