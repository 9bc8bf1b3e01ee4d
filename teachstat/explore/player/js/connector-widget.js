/** An invisible widget that connects the players in HTML outputs to Python. */
import { registryEntry, openChannel } from "./channel.js";

export default {
  /** @param {{model: any}} widget */
  initialize({ model }) {
    const entry = registryEntry(model.get("info").key);
    const channel = openChannel(model);
    entry.channel = channel;
    for (const player of entry.players) player.deref()?.state.connect(channel);
    return channel.close;
  },
  render() {},
};
