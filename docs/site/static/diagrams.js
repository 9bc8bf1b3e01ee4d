/* global mermaid */
// A diagram shrinks to fit the page, but only until its text is hard to read. Then it scrolls.
const SMALLEST_SCALE = 0.55;

mermaid.initialize({ startOnLoad: false, theme: "neutral" });
mermaid.run().then(() => {
  for (const drawing of document.querySelectorAll(".mermaid > svg")) {
    drawing.style.minWidth = `${SMALLEST_SCALE * drawing.viewBox.baseVal.width}px`;
  }
});
