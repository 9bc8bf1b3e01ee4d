/** Paints marks: the scene as SVG, and each frame on a canvas. */
/** @import { Layout } from "./layout.js" */
/** @import { Theme } from "./theme.js" */
/** @import { Style, Mark } from "./types.js" */
import { svgElement } from "./dom.js";

/** @type {WeakMap<Style, HTMLImageElement>} */
const images = new WeakMap();

/**
 * The `d` attribute of an SVG path.
 * @param {string} commands
 * @param {number[]} points
 */
function svgPath(commands, points) {
  let path = "";
  for (let i = 0, at = 0; at < points.length || i < commands.length; i++) {
    const command = commands[i] ?? "L";
    // Matplotlib repeats a curve's command for each control point, but SVG gives it once.
    const repeats = "QC".includes(command) && command === commands[i - 1];
    path += command === "Z" ? "Z" : `${repeats ? " " : command}${points[at++]} ${points[at++]}`;
  }
  return path;
}

/**
 * @param {Mark} mark
 * @param {Layout} layout
 * @param {Theme} theme
 */
function sceneElement(mark, layout, theme) {
  const { style } = mark;
  const points = layout.points(mark);
  if (style.image) {
    const [x, y, right, bottom] = points;
    const image = svgElement("image", {
      href: style.image,
      x,
      y,
      width: right - x,
      height: bottom - y,
      preserveAspectRatio: "none",
    });
    image.style.filter = theme.filter;
    return image;
  }
  if (style.text) {
    const { x, y, length, font } = layout.textLayout(mark);
    const transform = `translate(${x} ${y}) rotate(${-(style.angle ?? 0)})`;
    const text = svgElement("text", {
      transform,
      fill: theme.adapt(style.fill),
      textLength: length,
      lengthAdjust: "spacingAndGlyphs",
    });
    text.style.font = font;
    text.textContent = style.text;
    return text;
  }
  const node = svgElement(style.marker ? "g" : "path", {
    d: style.path === undefined ? undefined : svgPath(style.path, points),
    fill: theme.adapt(style.fill),
    stroke: theme.adapt(style.stroke),
    "stroke-width": style.width,
    "stroke-linecap": style.cap,
    "stroke-linejoin": style.join,
    "stroke-dashoffset": style.dashes?.[0],
    "stroke-dasharray": style.dashes?.slice(1).join(" "),
  });
  for (let i = 0; style.marker && i < points.length; i += 2) {
    node.append(
      svgElement("path", {
        d: style.marker,
        transform: `translate(${points[i]} ${points[i + 1]})`,
      }),
    );
  }
  return node;
}

/**
 * @param {SVGElement} svg
 * @param {Mark[]} marks
 * @param {Layout} layout
 * @param {Theme} theme
 */
export function paintScene(svg, marks, layout, theme) {
  svg.setAttribute("viewBox", `0 0 ${layout.width} ${layout.height}`);
  svg.replaceChildren();
  for (const mark of marks) {
    let parent = svg;
    if (mark.style.clip) {
      // A nested svg clips its content. A clipPath would need an id that is unique on the page.
      const [x, y, right, bottom] = layout.placement(mark.style.panel).moveBox(mark.style.clip);
      const [width, height] = [Math.max(0, right - x), Math.max(0, bottom - y)];
      parent = svg.appendChild(
        svgElement("svg", { x, y, width, height, viewBox: `${x} ${y} ${width} ${height}` }),
      );
    }
    parent.append(sceneElement(mark, layout, theme));
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Style} style
 * @param {Layout} layout
 * @param {Theme} theme
 */
function applyStyle(context, style, layout, theme) {
  if (style.clip) {
    const [left, top, right, bottom] = layout.placement(style.panel).moveBox(style.clip);
    context.beginPath();
    context.rect(left, top, right - left, bottom - top);
    context.clip();
  }
  if (style.fill) context.fillStyle = theme.adapt(style.fill);
  if (style.stroke) {
    context.strokeStyle = theme.adapt(style.stroke);
    context.lineWidth = style.width;
    context.lineCap = style.cap;
    context.lineJoin = style.join;
    context.lineDashOffset = style.dashes?.[0] ?? 0;
    context.setLineDash(style.dashes?.slice(1) ?? []);
  }
}

/**
 * Paint a path, or a marker at each point.
 * @param {CanvasRenderingContext2D} context
 * @param {Style} style
 * @param {number[]} points
 * @param {number} zoom
 */
function paintPath(context, style, points, zoom) {
  const path = new Path2D(style.marker ?? svgPath(style.path ?? "", points));
  const origins = style.marker ? points : [0, 0];
  for (let i = 0; i < origins.length; i += 2) {
    context.setTransform(zoom, 0, 0, zoom, zoom * origins[i], zoom * origins[i + 1]);
    if (style.fill) context.fill(path);
    if (style.stroke) context.stroke(path);
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Mark[]} marks
 * @param {Layout} layout
 * @param {Theme} theme
 * @param {() => void} onImageLoad called when an image that could not be painted yet has loaded
 */
export function paintFrame(context, marks, layout, theme, onImageLoad) {
  const zoom = context.canvas.width / layout.width;
  context.setTransform(zoom, 0, 0, zoom, 0, 0);
  context.clearRect(0, 0, layout.width + 1, layout.height + 1);
  for (const mark of marks) {
    const { style } = mark;
    if (style.panel === undefined) continue; // the points of a gesture are not painted
    context.save();
    applyStyle(context, style, layout, theme);
    if (style.image) {
      const image =
        images.get(style) ?? Object.assign(new Image(), { src: style.image, onload: onImageLoad });
      images.set(style, image);
      const [left, top, right, bottom] = layout.points(mark);
      context.filter = theme.filter;
      if (image.complete) context.drawImage(image, left, top, right - left, bottom - top);
    } else if (style.text) {
      const { x, y, length, font } = layout.textLayout(mark);
      context.font = font;
      context.translate(x, y);
      context.rotate((-(style.angle ?? 0) * Math.PI) / 180);
      // Give the text the length that matplotlib measured, as textLength does in the scene.
      context.scale(length / context.measureText(style.text).width, 1);
      context.fillText(style.text, 0, 0);
    } else {
      paintPath(context, style, layout.points(mark), zoom);
    }
    context.restore();
  }
}
