/** Wraps a widget's model as a channel to Python, and shares it with players in other outputs. */
/** @import { Player } from "./player.js" */
/** @import { Channel } from "./types.js" */

/**
 * @param {any} model the model that anywidget passes to a view
 * @returns {Channel & {close: () => void}}
 */
export function openChannel(model) {
  /** @type {Channel["listeners"]} */
  const listeners = new Set();
  const kernel = model.widget_manager?.kernel; // defined in JupyterLab and Voilà
  let isOpen = true;
  const close = () => {
    isOpen = false;
    kernel?.statusChanged?.disconnect(closeIfKernelStopped);
    for (const listener of listeners) listener.deref()?.();
  };
  const closeIfKernelStopped = () => {
    if (/dead|restarting|terminating/.test(kernel.status)) close();
  };
  kernel?.statusChanged?.connect(closeIfKernelStopped);
  kernel?.disposed?.connect(close);
  model.on("comm:close", close);
  model.on("msg:custom", (/** @type {any} */ content, /** @type {DataView[]} */ buffers) => {
    const message = { ...content };
    for (const [i, name] of content.parts.entries()) message[name] = buffers[i];
    for (const listener of listeners) listener.deref()?.(message);
  });
  return { listeners, close, isOpen: () => isOpen, send: (request) => model.send(request) };
}

/**
 * The players and the channel of one explorer. They are in separate outputs, which may load in
 * either order. Outputs saved by earlier releases use the same registry, so keep its structure.
 * @param {string} key
 * @returns {{players: WeakRef<Player>[], drafts: Record<string, Player>, channel?: Channel}}
 */
export function registryEntry(key) {
  const page = /** @type {any} */ (window);
  page.teachstatExplorers ??= {};
  page.teachstatExplorers[key] ??= { players: [], drafts: {} };
  return page.teachstatExplorers[key];
}
