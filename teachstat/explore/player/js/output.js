/** Starts a player in a notebook's HTML output or in a web page, in place of the static image. */
/** @import { ExplorerInfo, Message } from "./types.js" */
import { registryEntry } from "./channel.js";
import { Player } from "./player.js";
import { loadMessages } from "./variants.js";

const NOTEBOOK_HELP = "Run this cell (Shift+Enter), after the cells above it.";
const PAGE_HELP = "Open this explorer in Jupyter, with teachstat installed.";

/** The sentence that tells the user how to start Python. A page may supply its own. */
function pythonHelpForPage() {
  const isNotebook =
    "google" in window || // Colab
    "acquireVsCodeApi" in window ||
    document.getElementById("jupyter-config-data");
  return document.body.dataset.teachstatRemedy ?? (isNotebook ? NOTEBOOK_HELP : PAGE_HELP);
}

/**
 * If the output is in a web page or a site, how to load its variants.
 * @param {ExplorerInfo} info
 * @param {Element} container
 */
function pageOptions({ messages }, container) {
  if (messages) return { loadVariants: () => Promise.resolve(messages) };
  const src = container.closest("[data-variants]")?.getAttribute("data-variants");
  if (src) return { loadVariants: () => loadMessages(src) };
  return document.body.dataset.teachstatRemedy === undefined ? undefined : {};
}

/**
 * A cell first shows a draft output, and replaces it when the recording is ready. The new output
 * reuses the draft's player, so that the user's changes are kept.
 * @param {ExplorerInfo & {key: string, output: string, isDraft: boolean}} info
 * @param {Message} message
 * @param {string} css
 */
export function openOutput(info, message, css) {
  const container =
    document.currentScript?.closest(".teachstat-explorer") ??
    document.querySelector(`.teachstat-explorer[data-output="${info.output}"]`);
  if (!container || !window.DecompressionStream) return;
  container.removeAttribute("data-output");
  const entry = registryEntry(info.key);
  const draft = entry.drafts[info.output];
  delete entry.drafts[info.output];
  const player =
    draft && !draft.node.isConnected
      ? draft
      : new Player(info, css, pythonHelpForPage(), pageOptions(info, container));
  player.state.receive(message, true);
  if (player !== draft) {
    entry.players.push(new WeakRef(player));
    if (entry.channel) player.state.connect(entry.channel);
  }
  if (info.isDraft) {
    entry.drafts[info.output] = player;
    player.state.connection.expectChannel();
  }
  container.firstElementChild?.replaceWith(player.node);
  if (document.activeElement === document.body) player.lastFocused?.focus({ preventScroll: true });
}
