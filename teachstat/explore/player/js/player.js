/** An explorer on the page: its title, controls, picture and readout. */
/** @import { ExplorerInfo, Frame, Hint, Message, Scene } from "./types.js" */
import { Controls } from "./controls.js";
import { element, setAttributes, setText, svgElement } from "./dom.js";
import { generalHint, hintWithoutPython } from "./hint.js";
import { KeyboardInput } from "./keyboard.js";
import { Layout, STACKED_SCALE } from "./layout.js";
import { Overlay } from "./overlay.js";
import { PageState } from "./page-state.js";
import { paintFrame, paintScene } from "./paint.js";
import { PointerInput } from "./pointer.js";
import { Readout } from "./readout.js";
import { State } from "./state.js";
import { Theme } from "./theme.js";

const BUSY_NOTICE =
  "Python is busy. Your change will appear when it finishes. If it has stopped, run this cell again.";

export class Player {
  readout = new Readout();
  hintLine = element("div", { class: "ts-hint" });
  /** @type {Hint | undefined} the instruction that is shown */
  hint;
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
   * @param {{loadVariants?: () => Promise<Message[]>}} [page] given if Python can never connect
   */
  constructor(info, css, pythonHelp, page) {
    const onChange = () => this.update();
    /** @type {State} */
    this.state =
      info.variants && page?.loadVariants
        ? new PageState(onChange, info.variants, page.loadVariants)
        : new State(onChange, () => this.node.isConnected);
    this.isInPage = Boolean(page);
    this.controls = new Controls(this.isInPage);
    this.info = info;
    this.pythonHelp = pythonHelp;
    this.overlay = new Overlay(this.picture, this.state, pythonHelp);
    this.pointer = new PointerInput(this.picture, this.state, this.overlay);
    this.keyboard = new KeyboardInput(this.state, this.overlay);
    this.picture.append(this.overlay.rings, this.keyboard.node, this.overlay.tooltip);
    const attributes = {
      // Stop MathJax from typesetting labels with dollar signs, and JupyterLab from taking keys.
      class: "teachstat-player ts-compact mathjax_ignore tex2jax_ignore",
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
      this.hintLine,
      this.controls.node,
      this.notice,
      this.picture,
      this.readout.node,
    );
    Object.assign(this.node, { player: this }); // keeps the player alive while it is on the page
    this.watchFocusAndKeys();
    this.watchControls();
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

  watchControls() {
    for (const type of ["pointerenter", "focusin"])
      this.node.addEventListener(type, () => this.state.prefetch(), { once: true });
    for (const type of ["click", "change"])
      this.controls.node.addEventListener(type, () => this.revealMainPanel());
  }

  /** On a phone, scroll down to the main panel if a control is used while it is off the screen. */
  revealMainPanel() {
    if (!this.view?.layout.stacked) return;
    const { layout, scene } = this.view;
    const { top } = this.picture.getBoundingClientRect();
    const { box } = layout.placement(scene.mainPanel);
    if (top + box[3] * layout.scale <= innerHeight) return;
    const marker = element("div");
    this.overlay.rings.append(this.overlay.position(marker, box));
    marker.scrollIntoView({ block: "nearest" });
    marker.remove();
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
    this.updateHint();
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
    const [figureWidth, figureHeight] = scene.size;
    const maxScale = Math.max(this.info.pictureHeight / figureHeight, STACKED_SCALE);
    this.picture.style.maxWidth = `${Math.round(maxScale * figureWidth)}px`;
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

  updateHint() {
    const { state } = this;
    const { hints } = this.info;
    if (this.isInPage && this.hint) return; // a page keeps the hint of its opening state
    if (state.connection.status === "absent") {
      if (!this.view) return;
      // In a notebook, the notice says how to get the Python that the first hint needs.
      const fallback = this.isInPage ? generalHint(state) : hints[0];
      this.hint = hintWithoutPython(hints, state, this.overlay.targets) ?? fallback;
    } else {
      this.hint = hints[0];
    }
    setText(this.hintLine, this.hint?.text ?? "");
  }

  updateNotice() {
    const { status } = this.state.connection;
    let text = "";
    if (status === "busy" && this.state.isWaiting) text = BUSY_NOTICE;
    if (status === "absent") text = this.isInPage ? this.pageNotice() : this.missingPythonNotice();
    setText(this.notice, text);
    this.notice.classList.toggle("ts-busy", status === "busy");
  }

  /** What a page cannot do. Once there is a notice, one stays, so that the picture does not move. */
  pageNotice() {
    const { undone, specs } = this.state;
    if (undone.length) {
      const labels = undone.map((name) => `“${specs[name].label || name}”`).join(" and ");
      return `This page cannot combine those settings, so it reset ${labels}.`;
    }
    const hasVariants = (this.info.variants?.length ?? 0) > 2;
    if (!hasVariants && !this.notice.textContent && !this.missingPythonNotice()) return "";
    return `Python offers more settings. ${this.pythonHelp}`;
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
