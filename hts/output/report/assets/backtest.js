"use strict";

const DASHES = ["solid", "dash", "dot", "dashdot"];

function showLevel(data) {
  const level = byId("level").value, names = data.names.map(literal);
  const colour = (at) => (data.models[at] === data.final ? BLUE : PALETTE[at % PALETTE.length]);
  draw("accuracy", data.accuracy[level].map((errors, at) =>
    line(names[at], errors.map((_, step) => step + 1), errors, colour(at),
      data.models[at] === data.final ? { width: 3.5 } : { dash: DASHES[at % DASHES.length] })),
  { xaxis: { title: { text: `${data.horizonUnit}s ahead` } }, yaxis: { rangemode: "tozero" } });
  draw("skill", [{ type: "bar", orientation: "h", name: "", x: data.skill[level], y: names, marker: { color: names.map((_, at) => colour(at)) } }],
    { xaxis: { tickformat: "+.0%", hoverformat: "+.1%" }, yaxis: { type: "category", autorange: "reversed" } });
}

function showCalibration({ nominal, calibration }) {
  const claimed = nominal.map((level) => level / 100), percent = { tickformat: ".0%", hoverformat: ".1%" };
  const levels = calibration.map(([level, held], at) =>
    ({ ...line(literal(level), claimed, held, at ? PALETTE[(at - 1) % PALETTE.length] : BLUE, { dash: DASHES[at % DASHES.length] }), mode: "lines+markers" }));
  draw("calibration", [line("honest", [0.45, 1], [0.45, 1], "#aab3bd", { width: 1 }), ...levels],
    { xaxis: { ...percent, title: { text: "claimed" } }, yaxis: { ...percent, title: { text: "held" } } });
}

function showFold({ folds, horizon, ...data }, series) {
  const first = horizon * Number(byId("fold").value), part = (values) => values.slice(first, first + horizon);
  const [dates, mean, low, high, actual] = [folds.dates, ...["mean", "q05", "q95", "actual"].map((name) => folds[name](series))].map(part);
  return drawTimeChart(data, [
    ...band("90% range", dates, low, high, 0.18), line("Expected", dates, mean, BLUE), line("Actual", dates, actual, INK, { width: 1.3 }),
  ], dates);
}

start((data) => {
  let current = 0;
  const choose = makePicker(data, (series) => showFold(data, (current = series)));
  byId("fold").addEventListener("change", () => choose(current));
  byId("level").addEventListener("change", () => showLevel(data));
  showLevel(data);
  showCalibration(data);
  return choose(rememberedSeries(data) ?? 0);
});
