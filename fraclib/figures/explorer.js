// Drives the explorer that holds this script: a slider move swaps in a stored frame.
(() => {
  const figure = document.currentScript.parentElement;
  const all = (selector) => [...figure.querySelectorAll(selector)];
  const { pool, frames } = JSON.parse(all("script[type='application/json']")[0].text);
  const sliders = all("input");
  const curves = all(".fx-curve");
  const texts = all(".fx-readouts span");
  const [note] = all(".fx-note");
  let stop = () => {};

  function draw() {
    let index = 0;
    for (const slider of sliders) {
      index = index * (Number(slider.max) + 1) + slider.valueAsNumber;
      const text = JSON.parse(slider.dataset.texts)[slider.value];
      slider.nextElementSibling.textContent = text;
      slider.setAttribute("aria-valuetext", text);
    }
    const frame = frames[index].map((i) => pool[i]);
    curves.forEach((curve, i) => curve.setAttribute("d", frame[i]));
    texts.forEach((text, i) => (text.textContent = frame[curves.length + i]));
    // A warning that ends keeps its place, so that the page below does not jump.
    if (frame.at(-1)) note.textContent = frame.at(-1);
    note.style.visibility = frame.at(-1) ? "visible" : "hidden";
  }

  function play(button) {
    const slider = sliders[button.dataset.play];
    const label = button.textContent;
    if (slider.value === slider.max) slider.value = 0;
    draw();
    const timer = setInterval(() => {
      slider.stepUp();
      draw();
      if (slider.value === slider.max) stop();
    }, 200);
    button.textContent = "Pause";
    stop = () => {
      clearInterval(timer);
      button.textContent = label;
      stop = () => {};
    };
  }

  for (const slider of sliders) slider.addEventListener("input", draw);
  for (const button of all("[data-play]")) {
    button.addEventListener("click", () => {
      const playing = button.textContent === "Pause";
      stop();
      if (!playing) play(button);
    });
  }
  all(".fx-reset")[0].addEventListener("click", () => {
    stop();
    for (const slider of sliders) slider.value = slider.defaultValue;
    draw();
  });
  all(".fx-controls")[0].hidden = false;
  draw();
})();
