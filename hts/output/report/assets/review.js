"use strict";

// The expected value, range and outcome of one series, at these places in a panel.
const figuresAt = (panel, series, places) =>
  ["mean", "q05", "q95", "actual"].map((name) => panel[name](series)).map((values) => places.map((at) => values[at]));

function showReviewed(data, series) {
  const { reviewed } = data, run = byId("run").value;
  const latest = () => [...new Map(reviewed.dates.map((date, at) => [date, at])).values()];
  const places = run === "latest" ? latest() : [...reviewed.run.keys()].filter((at) => reviewed.run[at] === Number(run));
  const dates = places.map((at) => reviewed.dates[at]), [mean, low, high, actual] = figuresAt(reviewed, series, places);
  const known = (values) => values.filter((_, at) => !Number.isNaN(actual[at]));
  const outside = (values) => values.filter((_, at) => actual[at] < low[at] || actual[at] > high[at]);
  byId("series-answer").textContent = !known(dates).length ? "What happened is unknown, wholly or in part, so it is not scored."
    : `Expected ${figure(sum(known(mean)))} in all, and there were ${figure(sum(known(actual)))}. `
    + `${outside(dates).length} of ${known(dates).length} fell outside the range.`;
  return drawTimeChart(data, [
    ...band("90% range", dates, low, high, 0.18), line("Expected", dates, mean, BLUE), line("Actual", dates, actual, INK, { width: 1.3 }),
    { name: "Outside", x: outside(dates), y: outside(actual), mode: "markers", cliponaxis: false, hoverinfo: "skip",
      marker: { color: ORANGE, size: 8, symbol: "diamond" } },
  ], dates);
}

function showSettling({ settling, origins }, series) {
  const places = [...settling.dates.keys()].filter((at) => settling.dates[at] === byId("week").value);
  const made = places.map((at) => origins[settling.run[at]]), [mean, low, high, actual] = figuresAt(settling, series, places);
  const range = { array: high.map((value, at) => value - mean[at]), arrayminus: low.map((value, at) => mean[at] - value), color: BLUE };
  return draw("settling", [
    { ...line("Expected, with its 90% range", made, mean, BLUE), mode: "lines+markers", error_y: range },
    { ...line("Actual", made, actual, INK, { width: 1.3, dash: "dash" }), mode: "lines+markers", marker: { color: INK, symbol: "x" } },
  ], { xaxis: { type: "category", title: { text: "made from data up to" }, showgrid: false }, yaxis: { hoverformat: ",.4~r", separatethousands: true } });
}

function showLeads({ byLead, leadUnit }) {
  const axes = {
    mae: { rangemode: "tozero", hoverformat: ",.3~r" },
    relative_bias: { tickformat: "+.1~%", rangemode: "tozero" },
    coverage_90: { tickformat: ".0%", range: [0, 1.05] },
  };
  for (const [metric, values] of Object.entries(byLead[byId("level").value])) {
    const leads = values.map((_, step) => step + 1);
    const honest = metric === "coverage_90" ? [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: 0.9, y1: 0.9, line: { color: ORANGE, width: 1 } }] : [];
    draw(metric, [{ type: "bar", name: "", x: leads, y: values, marker: { color: BLUE } }],
      { xaxis: { type: "category", title: { text: `${leadUnit}s ahead` }, tickangle: 0 }, yaxis: axes[metric], shapes: honest });
  }
}

start((data) => {
  let current = 0;
  const choose = makePicker(data, (series) =>
    Promise.all([showReviewed(data, (current = series)), data.settling && showSettling(data, series)]));
  if (data.settling) {
    const weeks = [...new Set(data.settling.dates)].sort().reverse();
    byId("week").append(...weeks.map((date) => element("option", period(data, date.slice(0, 10)), { value: date })));
    const forecasts = (week) => data.settling.dates.filter((date) => date === week).length;
    byId("week").value = weeks.reduce((best, week) => (forecasts(week) > forecasts(best) ? week : best));
  }
  for (const id of ["run", "week"]) byId(id)?.addEventListener("change", () => choose(current));
  byId("level").addEventListener("change", () => showLeads(data));
  showLeads(data);
  return choose(rememberedSeries(data) ?? 0);
});
