// The box that stands in for an output until its prediction is answered.

/**
 * @param {string} prediction Its name, such as "Prediction 1".
 * @param {() => void} uncover Called when the student asks to see the output anyway.
 */
export function coverBox(prediction, uncover) {
  const box = document.createElement("div");
  box.className = "ts-cover";
  const label = box.appendChild(document.createElement("span"));
  label.textContent = `This output is hidden until you answer ${prediction}, above.`;
  const button = box.appendChild(document.createElement("button"));
  button.type = "button";
  button.textContent = "Show it anyway";
  button.addEventListener("click", uncover);
  // JupyterLab would take Enter to mean "edit this cell".
  button.addEventListener("keydown", (event) => event.key === "Enter" && event.stopPropagation());
  return box;
}
