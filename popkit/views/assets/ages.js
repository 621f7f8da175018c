// The figure of a forecast's report in which the reader chooses ages and a sex. See age_explorer.py.
document.addEventListener("DOMContentLoaded", () => {
  const { element, legendColumns, saveButtons } = window.popkit;
  const figure = document.querySelector("figure.pk-ages");
  const { spec, groups, more, years, headline, columns, edges, lines } =
    JSON.parse(figure.querySelector("script").textContent);

  const menu = (names, start) => {
    const options = names.map((name) => element("option", {}, name));
    const select = Object.assign(element("select", {}, ...options), { selectedIndex: start });
    select.setAttribute("autocomplete", "off");
    return select;
  };
  const labelled = (text, select) => element("label", {}, element("span", {}, text), select);
  const nameOf = (first, last) => (last === null ? `${first}+` : `${first}-${last}`);

  const opening = Math.max(groups.findIndex(([first]) => first === 80), 0);
  const from = menu(groups.map(([first]) => first), opening);
  const to = menu(groups.map(([, last]) => last ?? "the oldest"), groups.length - 1);
  const sex = menu(["Females", "Males", "Both sexes"], 2);
  const own = menu(["Those chosen here", ...more], Math.min(more.length, 1));
  const form = element("div", { className: "pk-inputs" },
    labelled("From age", from), labelled("To age", to),
    ...(more.length ? [labelled("Or ages", own)] : []), labelled("Sex", sex));
  const readout = element("p", { className: "pk-readout", ariaLive: "polite" });
  const panel = element("div", { role: "img", ariaLabel: "The forecast for the chosen ages" });
  const numbers = element("div", { tabIndex: 0 });
  let shown = spec;
  figure.querySelector("figcaption").before(form, readout, element("div", { className: "pk-panels" }, panel));
  figure.append(saveButtons(figure, () => [shown]));
  figure.after(element("div", { className: "pk-table pk-ages-table" }, numbers));

  // The name of the chosen range, and the names of the groups that make it up.
  function chosen() {
    if (own.selectedIndex) return [more[own.selectedIndex - 1], [more[own.selectedIndex - 1]]];
    const parts = groups.slice(from.selectedIndex, to.selectedIndex + 1);
    return [nameOf(parts[0][0], parts.at(-1)[1]), parts.map((part) => nameOf(...part))];
  }

  function rowsOf(name, parts) {
    const rows = new Map();
    const at = (year) => rows.get(year) ?? rows.set(year, { year }).get(year);
    edges[name][sex.selectedIndex].forEach((values, i) =>
      columns.forEach((column, j) => (at(years[i])[column] = values[j])));
    for (const [label, line] of Object.entries(lines)) {
      line.years.forEach((year, i) => (at(year)[label] =
        parts.reduce((sum, part) => sum + line.counts[part][sex.selectedIndex][i], 0)));
    }
    return [...rows.values()].sort((a, b) => a.year - b.year);
  }

  // To the second digit of the 80% interval's width, as `supported` does in wording.py.
  function rounded(row, column) {
    const unit = 10 ** Math.max(Math.floor(Math.log10(row.upper - row.lower)) - 1, 0);
    return (Math.round(row[column] / unit) * unit).toLocaleString("en-US");
  }

  function showNumbers(name, rows) {
    const forecasts = rows.filter((row) => "point" in row);
    const start = forecasts[0].observed ?? forecasts[0].point;
    const said = forecasts.find(({ year }) => year === headline);
    const change = ({ point }) => {
      const share = point / start - 1;
      const style = { style: "percent", signDisplay: "exceptZero", minimumFractionDigits: +(Math.abs(share) < 0.095) };
      return start ? share.toLocaleString("en-US", style).replace("-", "−") : "–";
    };
    const range = (row, prefix) => `${rounded(row, `${prefix}lower`)} to ${rounded(row, `${prefix}upper`)}`;
    const line = (tag, texts) =>
      element("tr", {}, ...texts.map((text) => element(tag, { className: "pk-number" }, text)));
    numbers.replaceChildren(element("table", {},
      element("thead", {}, line("th", ["Year", "Median", "80% range", "95% range", `Change from ${years[0]}`])),
      element("tbody", {}, ...forecasts.map((row) =>
        line("td", [String(row.year), rounded(row, "point"), range(row, ""), range(row, "outer "), change(row)])))));
    readout.textContent = `${sex.value} aged ${name.replace("-", "–")} in ${said.year}: about `
      + `${rounded(said, "point")} (${change(said)}), with an 80% chance of ${range(said, "")}.`;
  }

  let drawing = Promise.resolve();
  function draw() {
    const [name, parts] = chosen();
    const rows = rowsOf(name, parts);
    showNumbers(name, rows);
    for (const select of [from, to]) select.parentNode.classList.toggle("pk-unused", own.selectedIndex > 0);
    shown = structuredClone({ ...spec, width: panel.clientWidth, data: { values: rows } });
    shown.config.legend.columns = legendColumns(shown, shown.width);
    const options = { mode: "vega-lite", renderer: "svg", actions: false };
    drawing = drawing.then(async (earlier) => {
      earlier?.finalize();
      const chart = await vegaEmbed(panel, structuredClone(shown), options);
      figure.dataset.drawn = +(figure.dataset.drawn ?? 0) + 1;
      return chart;
    });
  }

  form.addEventListener("input", ({ target }) => {
    if (target === from || target === to) own.selectedIndex = 0;
    if (from.selectedIndex > to.selectedIndex) (target === from ? to : from).selectedIndex = target.selectedIndex;
    draw();
  });
  let drawnWidth = 0;
  new ResizeObserver(() => {
    if (panel.clientWidth && panel.clientWidth !== drawnWidth) draw();
    drawnWidth = panel.clientWidth;
  }).observe(panel);
});
