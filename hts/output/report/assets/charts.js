// What every report's charts share. Labels are users' text: they reach the page only as text nodes.
"use strict";

// Okabe and Ito's colours, which stay distinct for colour-blind readers.
const BLUE = "#0072b2", ORANGE = "#d55e00", INK = "#333c47";
const PALETTE = ["#e69f00", "#009e73", "#cc79a7", "#56b4e9", ORANGE, "#777777"];
const ALL = "(all)";

const byId = (id) => document.getElementById(id);

function element(tag, text = "", properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

// Plotly reads a few HTML tags in its labels.
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const seriesName = (labels) => labels.filter((label) => label !== ALL).join(" · ") || "Whole service";

function figure(value) {
  if (Number.isNaN(value)) return "–";
  const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString("en-GB", digits);
}

const sum = (values) => values.reduce((total, value) => total + value, 0);

const signed = (value) => (value > 0 ? "+" : value < 0 ? "−" : "") + figure(Math.abs(value));

const change = (ratio) => `${(100 * Math.abs(ratio - 1)).toFixed(1)}% ${ratio >= 1 ? "more" : "less"}`;

function day(iso, parts = { day: "numeric", month: "short", year: "numeric" }) {
  const [date, time] = iso.split("T");
  return new Date(date).toLocaleDateString("en-GB", { ...parts, timeZone: "UTC" }) + (time ? ` ${time}` : "");
}

const MONTH = { month: "short", year: "numeric" };

const inMonths = ({ unit }) => unit === "month" || unit === "quarter";

// A period's name. `parts` are for days and weeks.
function period({ unit }, iso, parts) {
  if (unit !== "quarter") return day(iso, unit === "month" ? MONTH : parts);
  const [year, month] = iso.split("-"), first = 3 * Math.floor((month - 1) / 3);
  const named = (at, shown) => day(new Date(Date.UTC(year, at)).toISOString().slice(0, 10), shown);
  return `${named(first, { month: "short" })}–${named(first + 2, MONTH)}`;
}

// Each packed array becomes a function from a series' number to its values.
async function unpack(value) {
  if (value === null || typeof value !== "object" || Array.isArray(value)) return value;
  if (typeof value.packed !== "string") {
    return Object.fromEntries(await Promise.all(Object.entries(value).map(async ([key, item]) => [key, await unpack(item)])));
  }
  const text = atob(value.packed), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const numbers = new Float32Array(await new Response(stream).arrayBuffer());
  return (row) => Array.from(numbers.subarray(row * value.width, (row + 1) * value.width));
}

function draw(id, traces, layout = {}) {
  const axis = { gridcolor: "#e9edf2", zerolinecolor: "#aab3bd", automargin: true, fixedrange: true };
  return Plotly.react(id, traces, {
    font: { family: getComputedStyle(document.body).fontFamily, color: INK, size: 12 },
    margin: { l: 10, r: 10, t: 10, b: 10 },
    showlegend: traces.length > 1,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    ...layout,
    xaxis: { ...axis, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
  }, { displayModeBar: false, responsive: true });
}

function line(name, x, y, color, style = {}) {
  return { name, x, y, mode: x.length > 1 ? "lines" : "markers", line: { color, width: 2, ...style }, marker: { color } };
}

function band(name, x, low, high, opacity) {
  const edge = { x, mode: "lines", line: { width: 0, color: BLUE }, legendgroup: name };
  return [
    { ...edge, name: `${name}, low`, y: low, showlegend: false, hoverinfo: "skip" },
    { ...edge, name, y: high, fill: "tonexty", fillcolor: `rgba(0,114,178,${opacity})`, text: low.map(figure),
      hovertemplate: "%{text} to %{y:,.4~r}" },
  ];
}

// Left to itself, Plotly marks the days between a few months.
function dateFormats(data, dates) {
  if (!inMonths(data)) return { hoverformat: `%a %-d %b %Y${dates[0].includes("T") ? " %H:%M" : ""}` };
  const format = data.unit === "month" ? "%b %Y" : "Q%q %Y", step = Math.ceil(dates.length / 8);
  return { hoverformat: format, tickformat: format, tickvals: dates.filter((_, at) => at % step === 0) };
}

// A chart over time, with the public holidays among `dates` marked along its foot.
function drawTimeChart(data, traces, dates, id = "fan") {
  const marked = Object.keys(data.holidays).filter((date) => date >= dates[0].slice(0, 10) && date <= dates.at(-1));
  const holidays = {
    name: "Holiday", x: marked, y: marked.map(() => 0.02), yaxis: "y2", mode: "markers",
    marker: { symbol: "triangle-up", size: 9, color: PALETTE[0] },
    text: marked.map((date) => literal(data.holidays[date])), hovertemplate: "%{text}<extra></extra>",
  };
  const suspect = id === "fan" ? suspectData(data, dates) : { traces: [], shapes: [] };
  return draw(id, [...traces, ...(data.unit === "day" && marked.length ? [holidays] : []), ...suspect.traces], {
    hovermode: "x unified",
    shapes: suspect.shapes,
    xaxis: { type: "date", ...dateFormats(data, dates), showgrid: false, range: dates.length > 1 ? [dates[0], dates.at(-1)] : undefined },
    yaxis: { hoverformat: ",.4~r", rangemode: "normal", separatethousands: true },
    yaxis2: { overlaying: "y", range: [0, 1], visible: false, fixedrange: true },
  });
}

// A shaded span, and a mark that names it, for each problem in the chosen series, its parts or its wholes.
function suspectData(data, dates) {
  const chosen = data.series[data.shown ?? 0];
  const spans = data.problems.filter(({ series, first, last }) => last >= dates[0] && first.slice(0, 10) <= dates.at(-1)
    && series.every((label, at) => label === ALL || chosen[at] === ALL || label === chosen[at]));
  const marks = {
    name: "Suspect data", x: spans.map(({ last }) => last), y: spans.map(() => 0.97), yaxis: "y2", mode: "markers",
    marker: { symbol: "x", size: 9, color: ORANGE }, hovertemplate: "%{text}<extra></extra>",
    text: spans.map(({ series, problem }) => literal(`${seriesName(series)}: ${problem}`)),
  };
  const shade = { type: "rect", yref: "paper", y0: 0, y1: 1, layer: "below", fillcolor: "#fbe3d3", line: { color: "#fbe3d3", width: 6 } };
  return { traces: spans.length ? [marks] : [], shapes: spans.map(({ first, last }) => ({ ...shade, x0: first, x1: last })) };
}

function fillTable(table, heads, rows) {
  const head = element("thead"), body = element("tbody");
  head.insertRow().append(...heads.map((text) => element(text ? "th" : "td", text)));
  for (const cells of rows) body.insertRow().append(...cells);
  table.replaceChildren(head, body);
}

async function start(show) {
  const data = await unpack(JSON.parse(byId("data").textContent));
  await show(data);
  matchMedia("print").addEventListener("change", () => {
    for (const chart of document.querySelectorAll(".js-plotly-plot")) Plotly.relayout(chart, { autosize: true });
  });
  document.body.dataset.ready = "true";
}
