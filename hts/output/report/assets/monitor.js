"use strict";

function showWatched(data, series) {
  const { dates } = data.watched;
  const [observed, sickness, expected, low, high, alarm] =
    ["observed", "sickness", "expected", "lower", "upper", "alarm"].map((name) => data.watched[name](series));
  const alarmed = (values) => values.filter((_, at) => alarm[at]);
  return drawTimeChart(data, [
    ...band("95% range", dates, low, high, 0.15),
    line("Expected", dates, expected, BLUE, { width: 1.5 }),
    ...(data.unit === "day" ? [line("Weekday-adjusted", dates, sickness, PALETTE[1], { width: 1, dash: "dot" })] : []),
    line("Count", dates, observed, INK, { width: 1.3 }),
    { name: "Alarm", x: alarmed(dates), y: alarmed(observed), mode: "markers", cliponaxis: false,
      marker: { color: ORANGE, size: 11, symbol: alarmed(observed.map((count, at) => (count < expected[at] ? "triangle-down" : "triangle-up"))) } },
  ], dates);
}

start((data) => {
  const choose = makePicker(data, (series) => showWatched(data, series));
  return choose(rememberedSeries(data) ?? data.first);
});
