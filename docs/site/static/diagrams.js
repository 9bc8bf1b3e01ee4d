// A diagram shrinks to fit the page, but only until its text is hard to read. Then it scrolls.
const SMALLEST_SCALE = 0.55;

/** @type {{initialize(options: object): void, run(): Promise<void>}} */
const diagrams = Reflect.get(window, "mermaid"); // loaded by an earlier script

diagrams.initialize({ startOnLoad: false, theme: "neutral" });
diagrams.run().then(() => {
  for (const drawing of document.querySelectorAll(".mermaid > svg")) {
    if (drawing instanceof SVGSVGElement) {
      drawing.style.minWidth = `${SMALLEST_SCALE * drawing.viewBox.baseVal.width}px`;
    }
  }
});
