// A forecast by the hour: a week of it at a time, and its average week. Times are as the local clock shows them.
"use strict";

const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

const timeOfDay = (date) => date.slice(11, 16) || "00:00";

const periodsInWeek = (hours) => 168 / hours.length;

// A last hour left over by a change of the clocks joins the week before it.
function listWeeks({ hours }) {
  const { dates } = hours.forecast, starts = [...dates.keys()].filter((at) => at % periodsInWeek(hours) === 0 && (!at || at < dates.length - 1));
  byId("from").append(...starts.map((at) => element("option", day(dates[at].slice(0, 10)), { value: at })));
}

function showHours(data, row) {
  const { history, forecast, capacity } = data.hours, menu = byId("from");
  const first = Number(menu.value), stop = Number(menu.options[menu.selectedIndex + 1]?.value ?? Infinity);
  const part = (values) => values.slice(first, stop);
  const [dates, mean, q05, q25, q75, q95] = [forecast.dates, ...["mean", "q05", "q25", "q75", "q95"].map((name) => forecast[name](row))].map(part);
  const [past, actual] = [history.dates, history.actual(row)].map((values) => (first ? [] : values.slice(-72 / data.hours.length)));

  const columns = [["Expected", mean], ["Low (5%)", q05], ["High (95%)", q95]];
  if (capacity) columns.push(["To cover", part(capacity.demand_to_cover(row))], ["Crews or sessions", part(capacity.units(row))]);
  const when = (date) => `${day(date.slice(0, 10), { weekday: "short", day: "numeric", month: "short" })} ${timeOfDay(date)}`;
  fillTable(byId("figures"), ["From", ...columns.map(([head]) => head)], dates.map((date, at) =>
    [element("th", when(date)), ...columns.map(([, values]) => element("td", figure(values[at])))]));

  return drawTimeChart(data, [
    ...(past.length ? [line("Actual", past, actual, INK, { width: 1.3 })] : []),
    ...band("90% range", dates, q05, q95, 0.15),
    ...band("50% range", dates, q25, q75, 0.28),
    line("Expected", dates, mean, BLUE),
    ...overrideMarks(data, data.hours.series[row], dates, mean),
  ], [...past, ...dates]);
}

function showWeekHeat(data, series) {
  const { forecast, length } = data.hours, row = Math.max(data.hours.series.indexOf(series), 0);
  const starts = Array.from({ length: 24 / length }, (_, slot) => `${String(slot * length).padStart(2, "0")}:00`);
  const cells = WEEKDAYS.map(() => starts.map(() => [])), short = forecast.dates.length < 3 * periodsInWeek(data.hours);
  forecast.mean(row).forEach((value, at) => {
    const date = forecast.dates[at], weekday = (new Date(date.slice(0, 10)).getUTCDay() + 6) % 7;
    if (short || !data.holidays[date.slice(0, 10)]) cells[weekday][Math.floor(Number(timeOfDay(date).slice(0, 2)) / length)].push(value);
  });
  byId("week-name").textContent = seriesName(data.series[data.hours.series[row]]);
  return draw("week-heat", [{
    type: "heatmap", name: "Week", x: starts, y: WEEKDAYS, xgap: 2, ygap: 2, hoverongaps: false,
    z: cells.map((slots) => slots.map((values) => (values.length ? sum(values) / values.length : null))),
    colorscale: [[0, "#f2f8fc"], [0.5, "#6db3dc"], [1, "#1f3a5f"]], colorbar: { thickness: 12, outlinewidth: 0 },
    hovertemplate: "%{y} %{x}: %{z:,.3~r}<extra></extra>",
  }], { xaxis: { type: "category", showgrid: false, nticks: 13 }, yaxis: { type: "category", autorange: "reversed", showgrid: false } });
}
