/** A widget that contains a player. */
import { openChannel } from "./channel.js";
import { Player } from "./player.js";

export default {
  /** @param {{model: any, el: HTMLElement}} view */
  render({ model, el }) {
    const player = new Player(
      model.get("info"),
      model.get("css"),
      "Run the cell again, or reload the app.",
    );
    const channel = openChannel(model);
    player.state.receive(model.get("initial_message"), true);
    player.state.connect(channel);
    el.append(player.node);
    return channel.close;
  },
};
