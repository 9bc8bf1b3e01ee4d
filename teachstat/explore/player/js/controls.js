/** The controls, as plain HTML that works with or without Python. */
/** @import { State } from "./state.js" */
/** @import { ControlSpec } from "./types.js" */
import { clamp, setAttributes, element, setText } from "./dom.js";
import { positionOf, valueAt, formatValue } from "./slider-scale.js";

/** @typedef {{node: HTMLElement, update: (spec: ControlSpec, value: number) => void}} Control */
/** @typedef {(name: string, state: State) => Control} ControlFactory */

/** @type {Record<string, number>} */
export const KEY_STEPS = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  PageDown: -10,
  PageUp: 10,
};

/**
 * A text box for a number. It is not updated while the user is typing in it.
 * @param {string} name
 * @param {State} state
 * @param {(typed: number) => number} limit maps the typed number to one that the control allows
 */
function numberBox(name, state, limit) {
  const input = element("input", { type: "text", class: "ts-number", autocomplete: "off" });
  let isTyping = false;
  let text = "";
  input.oninput = () => (isTyping = true);
  const commit = () => {
    const typed = input.value.trim()
      ? Number(input.value.replace("−", "-").replace(",", "."))
      : NaN;
    const wasTyping = isTyping;
    isTyping = false;
    input.value = text;
    if (wasTyping && Number.isFinite(typed)) state.set({ [name]: limit(typed) });
  };
  input.onblur = commit;
  input.onkeydown = (event) => {
    if (event.key === "Enter") commit();
  };
  const show = (/** @type {string} */ latest) => {
    text = latest;
    if (!isTyping && input.value !== text) input.value = text;
  };
  return { input, show };
}

/**
 * The buttons Play, Step back, Step forward and Start again.
 * @type {ControlFactory}
 */
function playbackButtons(name, state) {
  let timer = 0;
  const stop = () => {
    clearInterval(timer);
    timer = 0;
    setText(play, "Play");
  };
  const rewind = () => state.set({ [name]: valueAt(state.specs[name], -Infinity) });
  const isAtEnd = () => state.values[name] >= valueAt(state.specs[name], Infinity);
  /** @type {(label: string, action: () => void) => HTMLButtonElement} */
  const button = (label, action) =>
    Object.assign(element("button", { type: "button" }, label), { onclick: action });
  const play = button("Play", () => {
    if (timer) return stop();
    if (isAtEnd()) rewind();
    else state.moveBy(name, 1);
    setText(play, "Pause");
    const seconds = state.scene?.playSeconds[name];
    timer = setInterval(
      () => {
        if (!play.isConnected || !state.isUsable(name) || !state.moveBy(name, 1) || isAtEnd())
          stop();
      },
      seconds ? 1000 * seconds : state.specs[name].interval,
    );
  });
  play.className = "ts-play";
  /** @type {[string, string, () => void][]} */
  const steps = [
    ["Start again", "↺", rewind],
    ["Step back", "‹", () => state.moveBy(name, -1)],
    ["Step forward", "›", () => state.moveBy(name, 1)],
  ];
  const others = steps.map(([label, symbol, action]) => {
    const node = button(symbol, () => {
      stop();
      action();
    });
    return setAttributes(node, { class: "ts-symbol", "aria-label": label, title: label });
  });
  return { node: element("span", { class: "ts-playback" }, play, ...others), update() {} };
}

/** @type {ControlFactory} */
function slider(name, state) {
  const label = element("span");
  const range = element("input", { type: "range", step: "any" });
  const box = numberBox(name, state, (typed) => {
    const { min, max, base } = state.specs[name];
    return base ? clamp(typed, base ** min, base ** max) : clamp(typed, min, max);
  });
  const buttons = playbackButtons(name, state).node;
  const value = () => valueAt(state.specs[name], range.valueAsNumber);
  let awaitsRelease = false; // true while a slider that is not live is being dragged
  range.oninput = () => {
    awaitsRelease = !state.specs[name].live && !state.isRecorded(name);
    if (awaitsRelease) box.show(formatValue(state.specs[name], value()));
    else state.set({ [name]: value() });
  };
  range.onchange = () => {
    if (awaitsRelease) state.set({ [name]: value() });
    awaitsRelease = false;
    state.onChange();
  };
  range.onkeydown = (event) => {
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    state.moveBy(name, KEY_STEPS[event.key]);
  };
  const track = element("span", { class: "ts-track" }, label, range, box.input);
  const node = element("span", { class: "ts-slider" }, track, buttons);
  return {
    node,
    update(spec, current) {
      buttons.hidden = !state.scene?.playSeconds[name];
      node.classList.toggle("ts-wide", spec.wide);
      node.classList.toggle("ts-playable", !buttons.hidden);
      setText(label, spec.label);
      setAttributes(range, {
        min: spec.min,
        max: spec.max,
        "aria-label": spec.label || name,
        "aria-valuetext": formatValue(spec, current),
      });
      setAttributes(box.input, { "aria-label": `${spec.label || name}, as a number` });
      if (awaitsRelease) return;
      range.value = String(positionOf(spec, current));
      box.show(formatValue(spec, current));
    },
  };
}

/** @type {Record<ControlSpec["kind"], ControlFactory>} */
const FACTORIES = {
  slider,
  play: playbackButtons,
  choice(name, state) {
    const [label, menu] = [element("span"), element("select")];
    menu.onchange = () => state.set({ [name]: menu.selectedIndex });
    /** @type {string[] | undefined} */
    let shownOptions;
    return {
      node: element("label", {}, label, menu),
      update(spec, value) {
        setText(label, spec.label);
        setAttributes(menu, { "aria-label": spec.label || name });
        if (shownOptions !== spec.options)
          menu.replaceChildren(...(spec.options ?? []).map((text) => new Option(text)));
        shownOptions = spec.options;
        // Without Python, only the recorded options can be chosen.
        const stops = state.connection.status === "absent" ? state.stopsOf(name) : undefined;
        for (const option of menu.options) {
          option.disabled = stops ? !stops.includes(option.index) : false;
          option.hidden = option.disabled;
        }
        if (menu.selectedIndex !== value) menu.selectedIndex = value ?? -1;
      },
    };
  },
  switch(name, state) {
    const [label, box] = [element("span"), element("input", { type: "checkbox" })];
    box.onchange = () => state.set({ [name]: Number(box.checked) });
    return {
      node: element("label", {}, box, label),
      update(spec, value) {
        setText(label, spec.label);
        box.checked = Boolean(value);
      },
    };
  },
  entry(name, state) {
    const [label, box] = [element("span"), numberBox(name, state, Number)];
    return {
      node: element("label", {}, label, box.input),
      update(spec, value) {
        setText(label, spec.label);
        box.show(String(value ?? ""));
      },
    };
  },
  button(name, state) {
    const node = element("button", { type: "button" });
    node.onclick = () => state.perform({ button: name });
    return { node, update: (spec) => setText(node, spec.label) };
  },
};

export class Controls {
  /** The rows after the first. */
  moreRows = element("div", { class: "ts-more-rows" });
  more = element(
    "details",
    { class: "ts-more" },
    element("summary", {}, "More options"),
    this.moreRows,
  );
  node = element("div", { class: "ts-bar" }, this.more);
  /** @type {Map<string, Control>} */
  byName = new Map();

  /** Whether any control is disabled or hidden only because Python is absent. */
  someNeedPython = false;

  /** @param {boolean} hidesUnusable whether controls that need Python are hidden, not greyed */
  constructor(hidesUnusable) {
    this.hidesUnusable = hidesUnusable;
  }

  /** @param {State} state */
  create(state) {
    for (const [i, row] of state.rows.entries()) {
      const rowNode = element("div", { class: "ts-row" });
      if (i) this.moreRows.append(rowNode);
      else this.node.prepend(rowNode);
      for (const [name, spec] of row) {
        const control = FACTORIES[spec.kind](name, state);
        this.byName.set(name, control);
        rowNode.append(setAttributes(control.node, { "data-control": name }));
      }
    }
  }

  /**
   * @param {State} state
   * @param {string} pythonHelp tells the user how to start Python
   */
  update(state, pythonHelp) {
    if (!this.byName.size) this.create(state);
    this.someNeedPython = false;
    for (const [name, { node, update }] of this.byName) {
      const spec = state.specs[name];
      const isDisabled = !state.isUsable(name);
      const needsPython = isDisabled && !spec.disabled && !spec.hidden;
      if (needsPython) this.someNeedPython = true;
      node.hidden = spec.hidden || (needsPython && this.hidesUnusable);
      node.title = needsPython ? `This needs Python. ${pythonHelp}` : (spec.tooltip ?? "");
      for (const part of [node, ...node.querySelectorAll("input, select, button")]) {
        if ("disabled" in part) part.disabled = isDisabled;
      }
      update(spec, state.values[name]);
    }
    this.more.hidden = !this.moreRows.querySelector("[data-control]:not([hidden])");
  }
}
