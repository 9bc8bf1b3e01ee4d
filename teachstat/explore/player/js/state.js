/** Holds the controls' values, and chooses the frame for them from the recording or from Python. */
/** @import { Action, Channel, ControlSpec, Frame, Message } from "./types.js" */
/** @import { Recording, Scene, Values } from "./types.js" */
import { unpack } from "./codec.js";
import { Connection } from "./connection.js";
import { positionOf, stepsApart, valueAt } from "./slider-scale.js";

/** @typedef {Awaited<ReturnType<typeof unpack>> | undefined} Part a decoded part of a message */
/** @typedef {Part[]} Parts the scene, the frame and the recording */

const TOLERANCE = 1e-6; // values that are fewer steps apart than this count as equal
const IDLE_MS = 300; // recording starts after this time with no message
const PREVIEW_SLICE = 12; // the unfinished recording is fetched after this many slices

/**
 * @param {Message} message
 * @returns {Promise<Parts>}
 */
export function unpackParts({ scene, frame, recording }) {
  return Promise.all([scene, frame, recording].map((part) => (part ? unpack(part) : undefined)));
}

export class State {
  /** @type {Values} */
  values = {};
  /** @type {[string, ControlSpec][][]} */
  rows = [];
  /** @type {Record<string, ControlSpec>} */
  specs = {};
  /** @type {Scene | undefined} */
  scene;
  /** @type {{frame: Frame, values: Values} | undefined} the frame, and the values that it is for */
  shown;
  /** @type {Recording | undefined} */
  recording;
  /** @type {string[]} the names of the recorded controls */
  recorded = [];
  /** @type {string[]} in a web page, the controls that were reset to allow another change */
  undone = [];
  version = -1;
  sceneId = -1;
  recordingFinished = false;
  slicesRequested = 0;
  recordingTimer = 0;
  /** Messages are decoded asynchronously. This chain of promises keeps them in order. */
  inbox = Promise.resolve();

  /**
   * @param {() => void} onChange
   * @param {() => boolean} isOnPage
   */
  constructor(onChange, isOnPage) {
    this.isOnPage = isOnPage;
    this.onChange = onChange;
    this.connection = new Connection(
      (message) => (message ? this.receive(message) : this.updateFrame()),
      () => ({
        sceneId: this.sceneId,
        frameVersion: this.distanceTo(this.shown?.values) < TOLERANCE ? this.version : null,
      }),
    );
  }

  /** @param {Channel} channel */
  connect(channel) {
    this.inbox = this.inbox.then(() => {
      this.connection.connect(channel);
      this.connection.request({ sync: true });
      this.onChange();
    });
  }

  /**
   * @param {Message} message
   * @param {boolean} isEmbedded whether it was embedded in the page, and so may be out of date
   */
  receive(message, isEmbedded = false) {
    this.inbox = this.inbox.then(() => this.handle(message, isEmbedded)).catch(console.error);
  }

  /**
   * @param {Message} message
   * @param {boolean} isEmbedded
   */
  async handle(message, isEmbedded) {
    const [scene, frame, recording] = await unpackParts(message);
    const { connection } = this;
    const wasRecording = connection.inFlight?.record;
    if (message.replyTo && message.replyTo === connection.inFlight?.id) connection.clearInFlight();
    if (message.version > this.version) this.startVersion(message.version, Boolean(frame));
    if (message.version === this.version) {
      this.storeRecording(message, recording);
      if (!isEmbedded || !this.scene) this.storePicture(message, scene, frame);
    }
    if (message.sceneId > this.sceneId && !connection.inFlight) connection.request({ sync: true });
    this.updateFrame();
    connection.sendNext();
    this.scheduleRecording(wasRecording ? 0 : IDLE_MS);
  }

  /**
   * @param {number} version
   * @param {boolean} hasNewFrame
   */
  startVersion(version, hasNewFrame) {
    this.version = version;
    this.recording = undefined;
    this.recordingFinished = false;
    this.slicesRequested = 0;
    if (hasNewFrame) this.shown = undefined;
  }

  /**
   * Keep a new recording if it has more frames than the current one.
   * @param {Message} message
   * @param {Part} recording
   */
  storeRecording(message, recording) {
    if (recording && recording.frames.length > (this.recording?.frames.length ?? 0)) {
      const { stops, exactControls } = recording.metadata;
      this.recording = { stops: new Map(stops), exactControls, frames: recording.frames };
    }
    if (message.recordingFinished) this.recordingFinished = true;
  }

  /**
   * @param {Message} message
   * @param {Part} scene
   * @param {Part} frame
   */
  storePicture(message, scene, frame) {
    if (scene) {
      this.scene = { ...scene.metadata, marks: scene.frames[0].marks };
      this.sceneId = message.sceneId;
    }
    if (message.specs) {
      this.rows = message.specs;
      this.specs = Object.fromEntries(message.specs.flat());
    }
    this.recorded = message.recorded;
    this.values = { ...message.values, ...this.connection.unconfirmed };
    if (frame) this.showIfNearer(frame.frames[0], message.values);
  }

  /**
   * After a delay, ask Python to record a slice of frames, unless it is handling another request.
   * @param {number} delay
   */
  scheduleRecording(delay) {
    clearTimeout(this.recordingTimer);
    if (this.recordingFinished || !this.recorded.length) return;
    this.recordingTimer = setTimeout(() => {
      const { connection } = this;
      if (connection.inFlight || !connection.channel?.isOpen() || !this.isOnPage()) return;
      this.slicesRequested++;
      const sendUnfinished = this.slicesRequested === PREVIEW_SLICE && !this.recording;
      connection.request({ record: true, sendUnfinished });
    }, delay);
  }

  /** Show the nearest recorded frame. Without Python, also snap the controls to that frame. */
  updateFrame() {
    const hasPython = this.connection.status !== "absent";
    if (this.recording) {
      const { frame, values } = this.nearestRecorded(this.recording);
      if (!hasPython) this.values = { ...values };
      const matches = (/** @type {string} */ name) =>
        stepsApart(this.specs[name], values[name], this.values[name]) < TOLERANCE;
      if (this.recording.exactControls.every(matches)) this.showIfNearer(frame, values);
    } else if (!hasPython && this.shown) {
      this.values = { ...this.shown.values };
    }
    this.onChange();
  }

  /**
   * The recorded frame that is nearest to the controls' values, and the values that it is for.
   * @param {Recording} recording
   */
  nearestRecorded(recording) {
    let frameIndex = 0;
    const values = { ...this.shown?.values };
    for (const [name, stops] of recording.stops) {
      const distances = stops.map((stop) => stepsApart(this.specs[name], stop, this.values[name]));
      const stopIndex = distances.indexOf(Math.min(...distances));
      frameIndex = frameIndex * stops.length + stopIndex;
      values[name] = stops[stopIndex];
    }
    return { frame: recording.frames[frameIndex], values };
  }

  /**
   * The total number of steps between the recorded controls and these values.
   * @param {Values} [values]
   */
  distanceTo(values) {
    if (!values) return Infinity;
    return this.recorded.reduce(
      (sum, name) => sum + stepsApart(this.specs[name], values[name], this.values[name]),
      0,
    );
  }

  /**
   * Show a frame, unless the current frame is nearer to the controls' values.
   * @param {Frame} frame
   * @param {Values} values
   */
  showIfNearer(frame, values) {
    if (this.distanceTo(values) <= this.distanceTo(this.shown?.values)) {
      this.shown = { frame, values };
    }
  }

  /** Start to load anything that a change by the user may need. */
  prefetch() {}

  /**
   * The values that a control can have without Python.
   * @param {string} name
   */
  stopsOf(name) {
    return this.recording?.stops.get(name);
  }

  /**
   * Whether a control works without Python, now or after other changes.
   * @param {string} name
   */
  worksSomewhere(name) {
    return this.isRecorded(name);
  }

  /**
   * Whether a gesture that calls a Python function has any effect.
   * @type {(gesture: number, index?: number) => boolean}
   */
  canPerform() {
    return this.connection.status !== "absent";
  }

  /**
   * The recorded positions of a point that can be dragged, as fractions of its axis.
   * @type {(gesture: number, index: number) => number[] | undefined}
   */
  dragStops() {
    return undefined;
  }

  /**
   * Whether the recording is enough to make a control or a button work.
   * @param {string} name
   */
  isRecorded(name) {
    const hasStops = (/** @type {string} */ key) =>
      (this.recording?.stops.get(key)?.length ?? 0) > 1;
    const jump = this.specs[name]?.kind === "button" && this.jumpOf(name);
    if (!jump) return hasStops(name);
    // A jump may also name controls that are not recorded, provided that it does not change them.
    const keys = Object.keys(jump);
    return (
      keys.some(hasStops) && keys.every((key) => hasStops(key) || jump[key] === this.values[key])
    );
  }

  /**
   * The values that a button sets.
   * @param {string} name
   * @returns {Values | undefined}
   */
  jumpOf(name) {
    return this.scene?.jumps[name] ?? JSON.parse(this.shown?.frame.text.jumps ?? "{}")[name];
  }

  /** Whether the user has made a change that cannot be shown until Python replies. */
  get isWaiting() {
    const { inFlight, queue, unconfirmed } = this.connection;
    const needsPython = (/** @type {Action | undefined} */ action) =>
      action && !this.isRecorded(action.button ?? "");
    return (
      [inFlight, ...queue].some((request) => needsPython(request?.action)) ||
      Object.keys(unconfirmed).some((name) => !this.isRecorded(name))
    );
  }

  /**
   * Whether using a control would have any effect.
   * @param {string} name
   */
  isUsable(name) {
    if (this.specs[name].disabled) return false;
    return this.connection.status !== "absent" || this.isRecorded(name);
  }

  /** @param {Values} values */
  set(values) {
    const changed = Object.keys(values).filter((name) => values[name] !== this.values[name]);
    if (!changed.length) return;
    Object.assign(this.values, values);
    this.updateFrame();
    this.connection.request({
      values: Object.fromEntries(changed.map((name) => [name, this.values[name]])),
    });
    if (this.connection.status === "busy") this.onChange();
  }

  /**
   * Move a slider by a number of steps. Unless Python is ready, move it to a recorded stop.
   * @param {string} name
   * @param {number} steps
   * @returns {boolean} whether the slider moved
   */
  moveBy(name, steps) {
    const spec = this.specs[name];
    const from = this.values[name];
    const wanted = valueAt(spec, positionOf(spec, from) + steps * spec.step);
    let to = wanted;
    const stops = this.stopsOf(name);
    if (stops && this.connection.status !== "ready") {
      const ahead = stops.filter(
        (stop) => (stop - from) * steps > 0 && stepsApart(spec, stop, from) > TOLERANCE,
      );
      to = ahead.sort((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted))[0] ?? from;
    }
    this.set({ [name]: to });
    return to !== from;
  }

  /** @param {Action} action */
  perform(action) {
    const button = action.button ?? "";
    const jump = this.isRecorded(button) && this.jumpOf(button);
    const isConstant = Boolean(this.scene?.jumps[button]);
    if (jump && this.connection.status !== "ready") {
      this.set(isConstant ? jump : this.wrapAround(jump));
      return;
    }
    if (jump && isConstant) this.set(jump);
    this.connection.request({ action });
    this.onChange();
  }

  /**
   * Replace a value beyond the last stop by the first stop, so that a button such as Resample
   * cycles through the recorded samples. A value whose nearest stop is the present one becomes the
   * next stop, so that the button always has an effect.
   * @param {Values} values
   */
  wrapAround(values) {
    const wrapped = { ...values };
    for (const [name, value] of Object.entries(values)) {
      const stops = this.recording?.stops.get(name);
      const from = this.values[name];
      if (!stops || value === from) continue;
      const ahead = stops.filter((stop) => (stop - from) * (value - from) > 0);
      ahead.sort((a, b) => Math.abs(a - value) - Math.abs(b - value));
      wrapped[name] = value > Math.max(...stops) ? stops[0] : (ahead[0] ?? value);
    }
    return wrapped;
  }
}
