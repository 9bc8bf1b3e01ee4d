/** Sends requests to Python one at a time. Waiting requests of the same kind are merged. */
/** @import { Channel, Message, PlayerRequest, Values } from "./types.js" */

const BUSY_AFTER_MS = 1200; // Python counts as busy if it has not replied in this time
const CHANNEL_WAIT_MS = 5000; // the time allowed for the widget of a running cell to load

/**
 * Whether two requests drag the same point.
 * @param {PlayerRequest} first
 * @param {PlayerRequest} second
 */
function dragSamePoint({ action: first }, { action: second }) {
  if (!first?.at || !second?.at) return false;
  return first.gesture === second.gesture && first.index === second.index;
}

export class Connection {
  /** @type {Channel | undefined} */
  channel;
  /** @type {PlayerRequest[]} */
  queue = [];
  /** @type {PlayerRequest | undefined} the request that is waiting for its reply */
  inFlight;
  isOverdue = false;
  expectsChannel = false;
  timer = 0;

  /**
   * @param {(message?: Message) => void} listener gets each message; with none, the status changed
   * @param {() => PlayerRequest} commonFields gives the fields to add to a request when it is sent
   */
  constructor(listener, commonFields) {
    this.listener = listener;
    // A channel must not keep the player of a cleared output alive.
    this.weakListener = new WeakRef(listener);
    this.commonFields = commonFields;
  }

  /** @returns {"connecting" | "absent" | "busy" | "ready"} */
  get status() {
    if (!this.channel) return this.expectsChannel ? "connecting" : "absent";
    if (!this.channel.isOpen()) return "absent";
    return this.isOverdue ? "busy" : "ready";
  }

  /** Accept requests for a while without a channel, because the cell is still running. */
  expectChannel() {
    this.expectsChannel = true;
    setTimeout(() => {
      this.expectsChannel = false;
      this.listener();
    }, CHANNEL_WAIT_MS);
  }

  /**
   * The values that the user has set and Python has not confirmed yet.
   * @returns {Values}
   */
  get unconfirmed() {
    return Object.assign({}, this.inFlight?.values, ...this.queue.map(({ values }) => values));
  }

  /** @param {Channel} [channel] */
  connect(channel) {
    this.channel?.listeners.delete(this.weakListener);
    this.channel = channel;
    channel?.listeners.add(this.weakListener);
    this.clearInFlight();
  }

  /** @param {PlayerRequest} request */
  request(request) {
    const last = this.queue.at(-1);
    if (last?.values && request.values) Object.assign(last.values, request.values);
    else if (last && dragSamePoint(last, request)) last.action = request.action;
    else this.queue.push(request);
    this.sendNext();
  }

  /** Stop waiting for the request in flight: it has had its reply, or its channel is gone. */
  clearInFlight() {
    clearTimeout(this.timer);
    this.inFlight = undefined;
    this.isOverdue = false;
  }

  sendNext() {
    if (this.inFlight || !this.queue.length || !this.channel?.isOpen()) return;
    this.inFlight = { ...this.queue.shift(), id: Math.random().toString(36).slice(2) };
    this.timer = setTimeout(() => {
      this.isOverdue = true;
      this.listener();
    }, BUSY_AFTER_MS);
    this.channel.send({ ...this.commonFields(), ...this.inFlight });
  }
}
