/** Adapts the figure's colours to the page's light or dark background. */

const MIN_LUMA = 125;

/** @type {(colour: string) => number[]} */
const channelsOf = (colour) => (colour.match(/[\d.]+/g) ?? []).map(Number);

export class Theme {
  /** @param {Element} root */
  constructor(root) {
    const [red, green, blue] = channelsOf(getComputedStyle(root).color);
    this.dark = red + green + blue > 384;
    this.background = this.dark ? "#121212" : "#fff";
    // Use the background of the nearest opaque ancestor.
    for (let node = /** @type {Element | null} */ (root); node; node = node.parentElement) {
      const colour = getComputedStyle(node).backgroundColor;
      if ((channelsOf(colour)[3] ?? 1) === 1) {
        this.background = colour;
        break;
      }
    }
  }

  /**
   * The CSS colour to paint. In a dark theme, the lightness of greys and pale colours is inverted.
   * A saturated colour is lightened only if it is too dark to see, so that the palette stays safe
   * for colour-blind users.
   * @param {string | undefined} colour #rrggbbaa
   */
  adapt(colour) {
    if (!colour) return "none";
    if (colour === "#ffffffff") return this.background;
    if (!this.dark) return colour;
    const [red, green, blue, alpha] = [1, 3, 5, 7].map((at) =>
      parseInt(colour.slice(at, at + 2), 16),
    );
    const high = Math.max(red, green, blue);
    const low = Math.min(red, green, blue);
    const lightness = (high + low) / 2;
    const channels = [red, green, blue];
    let adapted = channels.map((channel) => channel + 30 + 0.85 * (255 - lightness) - lightness);
    const isSaturated = high - low > 40 && lightness < 180;
    if (isSaturated) {
      const luma = 0.21 * red + 0.72 * green + 0.07 * blue;
      const white = Math.max(0, (MIN_LUMA - luma) / (255 - luma));
      adapted = channels.map((channel) => channel + white * (255 - channel));
    }
    return `rgb(${adapted.join(" ")} / ${alpha / 255})`;
  }

  /** The CSS filter that adapts an image in a similar way. */
  get filter() {
    return this.dark ? "invert(0.93) hue-rotate(180deg)" : "none";
  }
}
