// Starts reveal.js, and makes each slide's content fit it.
(() => {
  const [WIDTH, HEIGHT] = [896, 504];

  // Charts take the height that the slide has for them, which figures.js reads.
  for (const figure of document.querySelectorAll("figure")) {
    const { specs, control } = JSON.parse(figure.querySelector("script").textContent);
    const manyInputs = control?.inputs.length > 4;
    const rows = specs.length > 3 && !manyInputs ? 2 : 1;
    figure.dataset.height = (manyInputs ? 170 : control ? 225 : 285) / rows - 45 * (rows - 1);
    figure.dataset.panels = specs.length;
    figure.classList.toggle("many-inputs", manyInputs);
  }

  // Whatever is still too tall or too wide shrinks.
  const fitting = new ResizeObserver((sheets) => sheets.forEach(({ target }) => {
    for (const equation of target.querySelectorAll(".math.block")) {
      const excess = equation.scrollWidth / equation.clientWidth;
      if (excess > 1) equation.style.fontSize = `${parseFloat(getComputedStyle(equation).fontSize) / excess / 1.03}px`;
    }
    target.style.scale = Math.min(1, HEIGHT / target.offsetHeight);
  }));
  document.querySelectorAll(".sheet").forEach((sheet) => fitting.observe(sheet));

  // Once the mouse has moved a control, the arrow keys should turn the page again.
  document.addEventListener("pointerup", ({ target }) => target.matches("input") && setTimeout(() => target.blur()));
  document.addEventListener("change", ({ target }) => target.matches("select") && target.blur());

  Reveal.initialize({
    width: WIDTH, height: HEIGHT, margin: 0.02, maxScale: 5, center: false, hash: true,
    slideNumber: "c/t", transition: "none", controls: false, scrollActivationWidth: null,
  });
})();
