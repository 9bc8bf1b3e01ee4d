/** An explorer on the page: its title, controls, picture and readout. */
/** @import { ExplorerInfo, Frame, Scene } from "./types.js" */
import { Controls } from "./controls.js";
import { element, setAttributes, setText, svgElement } from "./dom.js";
import { KeyboardInput } from "./keyboard.js";
import { Layout } from "./layout.js";
import { Overlay } from "./overlay.js";
import { paintFrame, paintScene } from "./paint.js";
import { PointerInput } from "./pointer.js";
import { Readout } from "./readout.js";
import { State } from "./state.js";
import { Theme } from "./theme.js";

const BUSY_NOTICE =
  "Python is busy. Your change will appear when it finishes. If it has stopped, run this cell again.";

export class Player {
  /** @type {State} */
  state = new State(
    () => this.update(),
    () => this.node.isConnected,
  );
  controls = new Controls();
  readout = new Readout();
  notice = element("div", { class: "ts-notice", "aria-live": "polite" });
  svg = svgElement("svg", { "aria-hidden": "true" });
  canvas = element("canvas", { role: "img" });
  picture = element("div", { class: "ts-picture" }, this.svg, this.canvas);
  /** @type {{scene: Scene, layout: Layout, theme: Theme} | undefined} the scene as it is painted */
  view;
  /** @type {Frame | undefined} */
  paintedFrame;
  /** @type {HTMLElement | undefined} */
  lastFocused;

  /**
   * @param {ExplorerInfo} info
   * @param {string} css
   * @param {string} pythonHelp tells the user how to start Python from where this player is shown
   */
  constructor(info, css, pythonHelp) {
    this.info = info;
    this.pythonHelp = pythonHelp;
    this.overlay = new Overlay(this.picture, this.state, pythonHelp);
    this.pointer = new PointerInput(this.picture, this.state, this.overlay);
    this.keyboard = new KeyboardInput(this.state, this.overlay);
    this.picture.append(this.overlay.rings, this.keyboard.node, this.overlay.tooltip);
    const attributes = {
      // Stop MathJax from typesetting labels with dollar signs, and JupyterLab from taking keys.
      class: "teachstat-player mathjax_ignore tex2jax_ignore",
      "data-lm-suppress-shortcuts": "true",
      role: "group",
      "aria-label": info.title,
      style: `max-width:${info.width}px`,
    };
    this.node = element(
      "div",
      attributes,
      element("style", {}, css),
      element(info.heading ? "h1" : "div", { class: "ts-title" }, info.title),
      element("div", {}, info.hint),
      this.controls.node,
      this.notice,
      this.picture,
      this.readout.node,
    );
    Object.assign(this.node, { player: this }); // keeps the player alive while it is on the page
    this.watchFocusAndKeys();
    this.watchSizeAndTheme();
    this.watchPixelRatio();
  }

  watchFocusAndKeys() {
    this.node.addEventListener("focusin", ({ target }) => {
      if (target instanceof HTMLElement) this.lastFocused = target;
    });
    // The notebook still gets its shortcuts, such as those for saving and for running the cell.
    this.node.addEventListener("keydown", ({ key, ctrlKey, metaKey, shiftKey }) => {
      const isNotebookShortcut = ctrlKey || metaKey || (shiftKey && key === "Enter");
      this.node.toggleAttribute("data-lm-suppress-shortcuts", !isNotebookShortcut);
    });
  }

  watchSizeAndTheme() {
    let width = 0;
    new ResizeObserver(() => {
      if (width === this.picture.clientWidth) return;
      width = this.picture.clientWidth;
      requestAnimationFrame(() => this.repaintAll());
    }).observe(this.picture);
    // The stylesheet gives the text colour a transition, so a change of theme fires this event.
    this.node.ontransitionend = (event) => {
      if (event.target === this.node) this.repaintAll();
    };
    // A notebook does not restyle cells that are off screen, so check again on scrolling into view.
    new IntersectionObserver(([{ isIntersecting }]) => {
      if (!isIntersecting) return;
      this.state.scheduleRecording(0);
      if (new Theme(this.node).background !== this.view?.theme.background) this.repaintAll();
    }).observe(this.node);
  }

  /** Repaint when the window is zoomed, or moved to another screen. */
  watchPixelRatio() {
    const reference = new WeakRef(this);
    const onChange = () => {
      reference.deref()?.repaintAll();
      reference.deref()?.watchPixelRatio();
    };
    const query = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
    query.addEventListener("change", onChange, { once: true });
  }

  repaintAll() {
    this.view = undefined;
    this.update();
  }

  update() {
    const { state } = this;
    const { scene, shown } = state;
    if (!scene || !shown) return;
    if (this.view?.scene !== scene) this.showScene(scene);
    this.controls.update(state, this.pythonHelp);
    if (this.view?.scene === scene) {
      this.overlay.update(this.view.layout);
      this.keyboard.update();
    }
    this.updateNotice();
    setAttributes(this.node, {
      "data-python": state.connection.status,
      "data-frames": state.recording?.frames.length ?? 0,
    });
    if (this.paintedFrame !== shown.frame) {
      const { text } = shown.frame;
      this.readout.show(text);
      setAttributes(this.canvas, { "aria-label": `${this.info.title}. ${text.sentence}` });
      this.showFrame(shown.frame);
    }
  }

  /** @param {Scene} scene */
  showScene(scene) {
    const width = this.picture.clientWidth;
    if (!width) return; // the player is hidden, or not on the page yet
    const layout = new Layout(scene, width);
    const theme = new Theme(this.node);
    this.view = { scene, layout, theme };
    this.paintedFrame = undefined;
    this.node.classList.toggle("ts-stacked", layout.stacked);
    this.node.style.colorScheme = theme.dark ? "dark" : "light";
    this.node.style.setProperty("--ts-paper", theme.background);
    this.picture.style.aspectRatio = `${layout.width} / ${layout.height}`;
    this.canvas.width = Math.round(width * devicePixelRatio);
    this.canvas.height = Math.round(layout.height * layout.scale * devicePixelRatio);
    paintScene(this.svg, scene.marks, layout, theme);
  }

  /** @param {Frame} frame */
  showFrame(frame) {
    const context = this.canvas.getContext("2d");
    if (!context || !this.view || this.view.scene !== this.state.scene) return;
    this.paintedFrame = frame;
    paintFrame(context, frame.marks, this.view.layout, this.view.theme, () =>
      this.showFrame(this.paintedFrame ?? frame),
    );
  }

  updateNotice() {
    const { status } = this.state.connection;
    let text = "";
    if (status === "busy" && this.state.isWaiting) text = BUSY_NOTICE;
    if (status === "absent") text = this.missingPythonNotice();
    setText(this.notice, text);
    this.notice.classList.toggle("ts-busy", status === "busy");
  }

  /** A sentence that lists what does not work without Python, or "" if everything works. */
  missingPythonNotice() {
    const gestures = new Set(
      this.overlay.targets
        .filter((target) => target.needsPython(this.state))
        .map(({ gesture }) => (gesture.kind === "pick" ? "clicking" : "dragging")),
    );
    const needs = [];
    if (this.controls.someNeedPython) needs.push("the greyed controls");
    if (gestures.size) needs.push(`some ${[...gestures].join(" and ")} in the picture`);
    if (!needs.length) return "";
    return `You need Python for ${needs.join(", and for ")}. ${this.pythonHelp}`;
  }
}
