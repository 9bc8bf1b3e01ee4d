/** Decodes the bytes that codec.py writes. That file describes the format. */
/** @import { Frame, Style } from "./types.js" */

export const UNITS_PER_PIXEL = 4;
export const MISSING_COORDINATE = -8000 * UNITS_PER_PIXEL; // the code for NaN

/**
 * @typedef {object} Header
 * @property {any} metadata
 * @property {[Style, number, number, number][]} tracks style, offset, columns and rows
 * @property {any[]} texts
 * @property {[number[], Record<string, number>][]} frames indices of tracks and of texts
 */

/** @param {string | DataView} packed bytes, or their base 64 */
function decompress(packed) {
  const bytes =
    typeof packed === "string"
      ? Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0))
      : new Uint8Array(packed.buffer, packed.byteOffset, packed.byteLength).slice();
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).arrayBuffer();
}

/**
 * Decode a track, and return a function that gives its next row as a mark.
 * @param {Uint8Array} body all the low bytes, followed by all the high bytes
 * @param {Header["tracks"][0]} track
 */
function trackReader(body, [style, offset, columns, rows]) {
  const table = new Int16Array(columns * rows);
  let at = offset;
  for (let column = 0; column < columns; column++) {
    let difference = 0;
    let value = 0;
    for (let row = 0; row < rows; row++, at++) {
      const zigzag = body[at] | (body[at + body.length / 2] << 8);
      difference += (zigzag >> 1) ^ -(zigzag & 1);
      value += difference;
      table[row * columns + column] = value;
    }
  }
  let nextRow = 0;
  return () => {
    const start = columns * nextRow++;
    return { style, numbers: table.subarray(start, start + columns) };
  };
}

/**
 * @param {string | DataView} packed bytes, or their base 64
 * @returns {Promise<{metadata: any, frames: Frame[]}>}
 */
export async function unpack(packed) {
  const buffer = await decompress(packed);
  const headerSize = new DataView(buffer).getUint32(0, true);
  /** @type {Header} */
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, headerSize)));
  const body = new Uint8Array(buffer, 4 + headerSize);
  const readers = header.tracks.map((track) => trackReader(body, track));
  const frames = header.frames.map(([tracks, texts]) => ({
    marks: tracks.map((track) => readers[track]()),
    text: /** @type {any} */ (
      Object.fromEntries(Object.entries(texts).map(([key, index]) => [key, header.texts[index]]))
    ),
  }));
  return { metadata: header.metadata, frames };
}
