// Judges an answer typed under an exercise, as Key.judge in keys.py does.
(() => {
  // A comma may be the decimal mark or may part the thousands, so both readings are tried.
  function readings(typed) {
    const text = typed.replace(/[\s%]/g, "").replace("−", "-");
    return [text.replaceAll(",", ""), text.replace(",", ".")].map(Number).filter(Number.isFinite);
  }

  function verdict(typed, { right, tolerance, mistakes, hint }) {
    if (!typed.trim()) return "Not answered yet.";
    const values = readings(typed);
    const near = (target) => values.some((value) => Math.abs(value - target) <= tolerance * Math.abs(target));
    if (!values.length) return "Wrong. The answer should be one number.";
    if (right.some(near)) return "Right.";
    const mistake = Object.keys(mistakes).find((words) => near(mistakes[words]));
    const otherUnit = [-6, -3, -2, 2, 3, 6].some((power) => near(right[0] * 10 ** power));
    return `Wrong. ${mistake ?? (otherUnit ? "The digits are right, so check the unit." : hint)}`;
  }

  function setUp(place) {
    const { element } = popkit;
    const answer = element("input", { type: "text", inputMode: "decimal", size: 10, autocomplete: "off" });
    const said = element("output", {});
    const form = element("form", {}, element("label", {}, "Your answer ", answer), element("button", {}, "Check"), said);
    form.addEventListener("submit", (submit) => {
      submit.preventDefault();
      said.textContent = verdict(answer.value, JSON.parse(atob(place.dataset.key)));
    });
    answer.addEventListener("input", () => (said.textContent = ""));
    place.append(form);
  }

  document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".pk-check").forEach(setUp));
})();
