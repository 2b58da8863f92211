const dataOf = (element) => JSON.parse(element.querySelector("script").textContent);

// A table keeps all its rows as data, and shows only the first of those that pass its filter.
for (const box of document.querySelectorAll(".table")) {
  const rows = dataOf(box);
  const table = box.querySelector("table");
  const headings = [...table.querySelectorAll("th")];
  const filter = box.querySelector("input");
  const collator = new Intl.Collator("en", { numeric: true });

  const size = (text) => (text.startsWith("<") ? 0 : parseFloat(text));

  const show = () => {
    const words = (filter?.value ?? "").toLowerCase().split(/\s+/).filter(Boolean);
    const passing = rows.filter((row) => words.every((word) => row.join(" ").toLowerCase().includes(word)));
    const shown = passing.slice(0, Number(table.dataset.shown));
    table.tBodies[0].replaceChildren();
    for (const row of shown) {
      const line = table.tBodies[0].insertRow();
      row.forEach((text, k) => Object.assign(line.insertCell(), { textContent: text, className: headings[k].className }));
    }
    if (filter) box.querySelector(".count").textContent = `${shown.length} of ${passing.length} rows`;
  };

  headings.forEach((heading, k) => {
    heading.addEventListener("click", () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      const order = heading.className === "n" ? (a, b) => size(a) - size(b) : collator.compare;
      rows.sort((a, b) => (a[k] === "-") - (b[k] === "-") || sign * order(a[k], b[k]) || 0);
      show();
    });
  });
  filter?.addEventListener("input", show);
  show();
}

function draw(element, chart) {
  const numbers = (text) => text.split(" ").map((word) => (word === "nan" ? null : Number(word)));
  const traces = chart.lines.map(([name, [color, dash, symbol, width, shape], x, y]) => ({
    name,
    x: numbers(x),
    y: numbers(y),
    mode: shape === "points" ? "markers" : symbol ? "lines+markers" : "lines",
    line: { color, dash, width, shape: shape === "steps" ? "hv" : "linear" },
    marker: { symbol: symbol ?? "circle", color, size: 7, maxdisplayed: shape === "points" ? 0 : 6 },
  }));
  // On a logarithmic axis, plotly would label the ticks between powers of ten with a bare digit.
  const logarithmic = (values) => {
    const finite = values.filter((value) => value > 0);
    const [low, high] = [Math.min, Math.max].map((f) => Math.log10(finite.reduce((a, b) => f(a, b), finite[0])));
    return { type: "log", tickformat: ".6~r", dtick: high - low > 2.5 ? 1 : high - low > 0.7 ? "D2" : undefined, minorloglabels: "complete" };
  };
  const axis = (text) => ({ title: { text, standoff: 8 }, showline: true, zeroline: false, ticks: "outside", automargin: true });
  // The legend is below the plot, where no toolbar covers it, and the figure grows to hold it.
  const lines = traces.map((trace) => trace.name.split("<br>"));
  const widest = 60 + 6.5 * Math.max(...lines.flat().map((line) => line.length));
  const columns = Math.max(1, Math.floor((element.clientWidth - 20) / widest));
  const legendHeight = 10 + 21 * Math.ceil(traces.length / columns) + 14 * (lines.flat().length - traces.length);
  const layout = {
    xaxis: { ...axis(chart.x), automargin: false, ...logarithmic(traces.flatMap((trace) => trace.x)) },
    yaxis: { ...axis(chart.y), ...(chart.log ? logarithmic(traces.flatMap((trace) => trace.y)) : { exponentformat: "none" }), range: chart.range ?? undefined },
    height: 340 + legendHeight,
    showlegend: true,
    legend: { orientation: "h", xref: "container", x: 0.01, yref: "container", y: 0, yanchor: "bottom", maxheight: legendHeight + 40, font: { size: 11 } },
    margin: { t: 28, r: 15, b: 50 + legendHeight, l: 55 },
    font: { family: "system-ui, sans-serif", size: 12 },
    hoverlabel: { namelength: -1 },
  };
  const buttons = [["zoom2d", "pan2d", "autoScale2d", "toImage"]];
  Plotly.newPlot(element, traces, layout, { responsive: true, displaylogo: false, modeBarButtons: buttons, toImageButtonOptions: { format: "svg" } });
}

// Plots are drawn when their fold is first opened, and one at a time, so that they can be read as they come.
const figures = [];
for (const fold of document.querySelectorAll(".fold:has(figure)")) {
  const open = () => {
    delete document.body.dataset.ready;
    figures.push(...fold.querySelectorAll("figure"));
    drawNext();
  };
  fold.addEventListener("toggle", open, { once: true });
}
drawNext();

function drawNext() {
  const figure = figures.shift();
  if (!figure) {
    document.body.dataset.ready = "true";
    return;
  }
  const charts = dataOf(figure);
  const choice = figure.querySelector("select");
  choice.append(...charts.map(([name]) => new Option(name)));
  choice.hidden = charts[0][0] === "";
  choice.addEventListener("change", () => draw(figure.querySelector(".plot"), charts[choice.selectedIndex][1]));
  draw(figure.querySelector(".plot"), charts[0][1]);
  setTimeout(drawNext);
}
