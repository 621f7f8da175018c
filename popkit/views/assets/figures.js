// Draws each <figure class="pk-figure"> from the JSON inside it, and wires up its controls.
(() => {
  function element(tag, properties, ...children) {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  }

  // Returns the labelled input and a function that gives the position of its value.
  function input({ kind, label, names, start }) {
    const title = element("span", {}, label);
    if (kind === "switch") {
      const box = element("input", { type: "checkbox", checked: start === 1 });
      return [element("label", { className: "pk-switch" }, box, title), () => +box.checked];
    }
    if (kind === "menu") {
      const menu = element("select", {}, ...names.map((name) => element("option", {}, name)));
      menu.selectedIndex = start;
      return [element("label", {}, title, menu), () => menu.selectedIndex];
    }
    const slider = element("input", { type: "range", min: 0, max: names.length - 1, value: start });
    const value = element("b", {});
    const showValue = () => (value.textContent = slider.ariaValueText = names[slider.value]);
    slider.addEventListener("input", showValue);
    showValue();
    title.append(" ", value);
    return [element("label", {}, title, slider), () => +slider.value];
  }

  function rowsOf(state, pool) {
    const columns = Object.entries(state.columns).map(([name, place]) => [name, pool[place]]);
    if (!columns.length) return [];
    return columns[0][1].map((_, row) =>
      Object.fromEntries(columns.map(([name, values]) => [name, values[row]])));
  }

  // Vega does not wrap a legend, so choose as many columns as its longest label allows.
  function legendColumns(spec, width) {
    const labels = [spec, ...(spec.layer ?? [])]
      .map((layer) => layer.encoding?.color?.scale?.domain).find(Array.isArray) ?? [""];
    const widths = labels.map((label) => 34 + 6.6 * String(label).length);
    const room = width - (spec.layer?.[0]?.encoding?.y?.type === "nominal" ? 170 : 60);
    if (widths.reduce((a, b) => a + b) < room) return labels.length;
    return Math.max(1, Math.floor(room / Math.max(...widths)));
  }

  function setUp(figure) {
    const { specs, control } = JSON.parse(figure.querySelector("script").textContent);
    const caption = figure.querySelector("figcaption");
    const panels = specs.map((spec) => {
      const panel = element("div", { role: "img", ariaLabel: caption.textContent });
      panel.style.minHeight = `${spec.height + 40}px`;
      return panel;
    });
    const grid = element("div", { className: "pk-panels" }, ...panels);
    caption.before(grid);

    let currentRows = () => null;
    if (control) {
      const inputs = control.inputs.map(input);
      const form = element("div", { className: "pk-inputs" }, ...inputs.map(([node]) => node));
      const readout = element("p", { className: "pk-readout", ariaLive: "polite" });
      grid.before(form, readout);
      currentRows = () => {
        const place = inputs.reduce(
          (sum, [, position], i) => sum * control.inputs[i].names.length + position(), 0);
        readout.textContent = control.states[place].sentence;
        return rowsOf(control.states[place], control.pool);
      };
      form.addEventListener("input", draw);
    }

    let views = [];
    let queue = Promise.resolve();
    let waiting = false;
    function draw() {
      if (waiting) return;
      waiting = true;
      queue = queue.then(async () => {
        waiting = false;
        const rows = currentRows();
        views.forEach((view) => view.finalize());
        views = await Promise.all(specs.map((original, i) => {
          const spec = structuredClone(original);
          spec.width = panels[i].clientWidth;
          spec.config.legend.columns = legendColumns(spec, spec.width);
          if (rows) spec.datasets[control.dataset] = rows;
          panels[i].style.minHeight = `${panels[i].clientHeight}px`;
          return vegaEmbed(panels[i], spec, { mode: "vega-lite", renderer: "svg", actions: false });
        }));
        figure.dataset.drawn = +(figure.dataset.drawn ?? 0) + 1;
      }).catch(console.error);
    }

    // A figure inside a folded section has no width until the section opens.
    let drawnWidth = 0;
    new ResizeObserver(() => {
      if (!grid.clientWidth || grid.clientWidth === drawnWidth) return;
      drawnWidth = grid.clientWidth;
      draw();
    }).observe(grid);
  }

  document.addEventListener("DOMContentLoaded", () =>
    document.querySelectorAll("figure.pk-figure").forEach(setUp));
})();
