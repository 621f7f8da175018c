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

  // ---- Stored grids: the counterpart of grids.py ----

  async function unpacked(text) {
    const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Response(stream).json();
  }

  function numberOfRank(rank) {
    if (rank === 0) return 0;
    if (rank === 1) return NaN;
    const digits = 10000 + (Math.abs(rank) % 90000);
    const decade = Math.floor(Math.abs(rank) / 90000) - 40;
    return Math.sign(rank) * Number(`${digits}e${decade - 4}`);
  }

  // JSON has no NaN, and arithmetic would take its null for zero.
  const withGaps = (value) => (Array.isArray(value) ? value.map(withGaps) : value ?? NaN);

  function storedValue({ pool, places }, state) {
    const value = pool[places[state]];
    let rank = 0;
    return value?.changes?.map((change) => numberOfRank((rank += change))) ?? withGaps(value);
  }

  // ---- Formulas: the counterpart of formulas.py ----

  const itemOf = (value, i) => (Array.isArray(value) ? value[i] : value);
  const sum = (column) => column.reduce((a, b) => a + b, 0);
  const running = (column, total, next) => column.map((x) => (total = next(total, x)));

  const ON_EACH_ITEM = {
    negative: (x) => -x, absolute: Math.abs, square: (x) => x * x, sqrt: Math.sqrt,
    exp: Math.exp, expm1: Math.expm1, log: Math.log, log1p: Math.log1p,
    add: (a, b) => a + b, subtract: (a, b) => a - b,
    multiply: (a, b) => a * b, divide: (a, b) => a / b, power: Math.pow,
    minimum: Math.min, maximum: Math.max,
    less: (a, b) => a < b, less_equal: (a, b) => a <= b,
    greater: (a, b) => a > b, greater_equal: (a, b) => a >= b,
    equal: (a, b) => a == b, not_equal: (a, b) => a != b,
    bitwise_and: (a, b) => a && b, bitwise_or: (a, b) => a || b,
    where: (condition, a, b) => (condition ? a : b),
    // A bound of None arrives as NaN, and then binds nothing.
    clip: (x, low, high) => (x < low ? low : x > high ? high : x),
  };

  const ON_THE_WHOLE = {
    cumsum: (column) => running(column, 0, (a, b) => a + b),
    cumprod: (column) => running(column, 1, (a, b) => a * b),
    sum,
    mean: (column) => sum(column) / column.length,
    min: (column) => Math.min(...column),
    max: (column) => Math.max(...column),
    argmax: (column) => column.map(Number).indexOf(Math.max(...column)),
    item: (column, i) => (Array.isArray(i) ? i.map((j) => column.at(j)) : column.at(i)),
    slice: (column, start, stop) => column.slice(start, Number.isNaN(stop) ? undefined : stop),
    format: formatted,
  };

  // Python's formats f, %, d and g, with their + and their commas.
  function formatted(value, style) {
    if (!style) return String(value);
    const [, plus, commas, digits, type] = style.match(/(\+?)(,?)\.?(\d*)(.)/);
    const precision = type === "g"
      ? { maximumSignificantDigits: +digits || 6 }
      : { minimumFractionDigits: +digits, maximumFractionDigits: +digits };
    return Number(value).toLocaleString("en-US", {
      style: type === "%" ? "percent" : "decimal",
      signDisplay: plus ? "always" : "auto",
      useGrouping: Boolean(commas),
      roundingMode: "halfEven",
      ...precision,
    });
  }

  function applied(operation, values) {
    if (operation in ON_THE_WHOLE) return ON_THE_WHOLE[operation](...values);
    const atItem = (_, i) => ON_EACH_ITEM[operation](...values.map((value) => itemOf(value, i)));
    return values.find(Array.isArray)?.map(atItem) ?? atItem();
  }

  function rowsOf(frame, results) {
    const columns = Object.entries(frame).map(([name, step]) => [name, results[step]]);
    const cell = (x) => (typeof x === "number" && !Number.isFinite(x) ? null : x);
    const first = columns.map(([, values]) => values).find(Array.isArray) ?? [];
    return first.map((_, row) =>
      Object.fromEntries(columns.map(([name, values]) => [name, cell(itemOf(values, row))])));
  }

  // The rows of each frame, and the sentence. `inputs` gives each input's position and size.
  function outcome({ grids, steps, frames, sentence }, inputs) {
    const states = grids.map((grid) =>
      grid.inputs.reduce((state, name) => state * inputs[name].size + inputs[name].position, 0));
    const refusal = grids.map((grid, i) => grid.refusals[states[i]]).find(Boolean);
    if (refusal) return { frames: frames.map(() => []), sentence: refusal };

    const sources = {
      constant: withGaps,
      input: (name, values) => values[inputs[name].position],
      stored: (grid, name) => storedValue(grids[grid].columns[name], states[grid]),
    };
    const results = [];
    for (const [operation, ...rest] of steps) {
      results.push(operation in sources
        ? sources[operation](...rest)
        : applied(operation, rest.map((step) => results[step])));
    }
    return {
      frames: frames.map((frame) => rowsOf(frame, results)),
      sentence: sentence.map((step) => results[step]).join(""),
    };
  }

  // ---- Drawing ----

  // Vega does not wrap a legend, so choose as many columns as its longest label allows.
  function legendColumns(spec, width) {
    const labels = [spec, ...(spec.layer ?? [])]
      .map((layer) => layer.encoding?.color?.scale?.domain).find(Array.isArray) ?? [""];
    const widths = labels.map((label) => 34 + 6.6 * String(label).length);
    const room = width - (spec.layer?.[0]?.encoding?.y?.type === "nominal" ? 170 : 95);
    if (widths.reduce((a, b) => a + b) < room) return labels.length;
    return Math.max(1, Math.floor(room / Math.max(...widths)));
  }

  // A row's place on the axis, which comes first, and its texts.
  const categoriesOf = (row) =>
    Object.values(row).filter((value, i) => i === 0 || typeof value === "string");

  // Figures are drawn one after another, with pauses in which the page can answer its reader.
  let turns = Promise.resolve();
  function inTurn(work) {
    turns = turns.then(() => new Promise((resume) => setTimeout(resume))).then(work);
  }

  // ---- Saving ----

  function download(blob, name) {
    const link = element("a", { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  // The panels as they lie on the page, in black on white whatever the theme.
  function picture(figure) {
    const frame = figure.querySelector(".pk-panels").getBoundingClientRect();
    const parts = [...figure.querySelectorAll(".pk-panels svg.marks")].map((svg) => {
      const { left, top } = svg.getBoundingClientRect();
      const drawing = new XMLSerializer().serializeToString(svg);
      return `<g transform="translate(${left - frame.left},${top - frame.top})">${drawing}</g>`;
    });
    const size = `width="${Math.ceil(frame.width)}" height="${Math.ceil(frame.height)}"`;
    const text = `<svg xmlns="http://www.w3.org/2000/svg" ${size} color="black">`
      + `<rect ${size} fill="white"/>${parts.join("")}</svg>`;
    return new Blob([text], { type: "image/svg+xml" });
  }

  async function bitmap(figure) {
    const image = element("img", {
      src: `data:image/svg+xml,${encodeURIComponent(await picture(figure).text())}`,
    });
    await image.decode();
    const canvas = element("canvas", { width: 2 * image.width, height: 2 * image.height });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    return new Promise((resolve) => canvas.toBlob(resolve));
  }

  // Text that a spreadsheet would run as a formula gets an apostrophe.
  function csvCell(value) {
    if (typeof value !== "string") return value ?? "";
    return `"${value.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
  }

  function table(specs) {
    const rows = specs.flatMap((spec, i) => {
      const own = spec.datasets?.[spec.data?.name] ?? spec.data?.values ?? Object.values(spec.datasets ?? {}).flat();
      return own.map((row) => (specs.length > 1 ? { panel: spec.title ?? i + 1, ...row } : row));
    });
    const columns = [...new Set(rows.flatMap(Object.keys))];
    const lines = [columns, ...rows.map((row) => columns.map((name) => row[name]))];
    const text = lines.map((line) => line.map(csvCell).join(",")).join("\n");
    return new Blob([`\ufeff${text}\n`], { type: "text/csv" });
  }

  function saveButtons(figure, shownSpecs) {
    const makers = { SVG: () => picture(figure), PNG: () => bitmap(figure), CSV: () => table(shownSpecs()) };
    const buttons = Object.entries(makers).map(([kind, make]) => element("button", {
      type: "button",
      ariaLabel: `Save this figure as ${kind}`,
      onclick: async () => download(await make(), `${figure.id || "figure"}.${kind.toLowerCase()}`),
    }, kind));
    return element("p", { className: "pk-save" }, "Save as ", ...buttons);
  }

  // ---- Setting up ----

  function setUp(figure) {
    const { specs, control } = JSON.parse(figure.querySelector("script").textContent);
    const caption = figure.querySelector("figcaption");
    // A slide says how tall its charts may be.
    for (const spec of figure.dataset.height ? specs : []) spec.height = +figure.dataset.height;
    const panels = specs.map((spec) => {
      const panel = element("div", { role: "img", ariaLabel: caption.textContent });
      panel.style.minHeight = `${spec.height + 40}px`;
      return panel;
    });
    const grid = element("div", { className: "pk-panels" }, ...panels);
    caption.before(grid);
    caption.after(saveButtons(figure, () => charts.map(({ spec }) => spec)));

    let currentFrames = async () => null;
    if (control) {
      const inputs = control.inputs.map(input);
      const form = element("div", { className: "pk-inputs" }, ...inputs.map(([node]) => node));
      // After Back, a browser would restore the inputs without a word to their labels.
      form.querySelectorAll("input, select").forEach((item) => item.setAttribute("autocomplete", "off"));
      const readout = element("p", { className: "pk-readout", ariaLive: "polite" });
      const model = unpacked(control.packed);
      grid.before(form, readout);
      currentFrames = async () => {
        const settings = control.inputs.map(({ name, names }, i) =>
          [name, { position: inputs[i][1](), size: names.length }]);
        figure.outcome = outcome(await model, Object.fromEntries(settings));
        readout.textContent = figure.outcome.sentence;
        return figure.outcome.frames;
      };
      form.addEventListener("input", draw);
    }

    // New numbers go into the chart that is there, which is far quicker than a new chart. That
    // chart would keep its old order of categories, so it is replaced when those or its width change.
    const charts = [];
    async function show(original, i, frames) {
      const { dataset, frame } = control?.panels[i] ?? {};
      const rows = frames && structuredClone(frames[frame]);
      const width = panels[i].clientWidth;
      const shape = JSON.stringify([width, rows?.map(categoriesOf)]);
      if (rows && charts[i]?.shape === shape) {
        charts[i].spec.datasets[dataset] = structuredClone(rows);
        return charts[i].view.data(dataset, rows).resize().runAsync();
      }
      const spec = structuredClone({ ...original, width });
      spec.config.legend.columns = legendColumns(spec, width);
      if (rows) spec.datasets[dataset] = rows;
      panels[i].style.minHeight = `${panels[i].clientHeight}px`;
      charts[i]?.finalize();
      const options = { mode: "vega-lite", renderer: "svg", actions: false };
      charts[i] = { shape, ...(await vegaEmbed(panels[i], structuredClone(spec), options)), spec };
    }

    // Moves that come while a drawing is under way are answered by one more drawing.
    let queue = Promise.resolve();
    let waiting = false;
    function draw() {
      if (waiting) return queue;
      waiting = true;
      queue = queue.then(async () => {
        waiting = false;
        const frames = await currentFrames();
        await Promise.all(specs.map((spec, i) => show(spec, i, frames)));
        figure.dataset.drawn = +(figure.dataset.drawn ?? 0) + 1;
      }).catch(console.error);
      return queue;
    }

    // A figure inside a folded section has no width until the section opens.
    let drawnWidth = 0;
    new ResizeObserver(() => {
      if (!grid.clientWidth || grid.clientWidth === drawnWidth) return;
      drawnWidth = grid.clientWidth;
      inTurn(draw);
    }).observe(grid);
  }

  document.addEventListener("DOMContentLoaded", () =>
    document.querySelectorAll("figure.pk-figure:not(.pk-ages)").forEach(setUp));

  // Folded tables open for the printer, and close again after it.
  let opened = [];
  addEventListener("beforeprint", () => {
    opened = [...document.querySelectorAll("details.pk-table:not([open])")];
    opened.forEach((table) => (table.open = true));
  });
  addEventListener("afterprint", () => opened.forEach((table) => (table.open = false)));

  window.popkit = { element, legendColumns, saveButtons, download };
})();
