"use strict";

// Whole Monday-to-Sunday weeks of daily values, each dated by its Monday.
function wholeWeeks(dates, values) {
  const mondays = [...dates.keys()].filter((at) => new Date(dates[at]).getUTCDay() === 1 && at + 7 <= dates.length);
  return [mondays.map((at) => dates[at]), mondays.map((at) => sum(values.slice(at, at + 7)))];
}

// A forecast by the hour may begin and end with a part of a day, which no chart or comparison should take for a whole.
const isWhole = (source, at, days = 1) => (source.days?.[at] ?? days) === days;

const periodsAhead = ({ forecast }) => (forecast.days ? sum(forecast.days) : forecast.dates.length);

// What a series had a year before each date of the forecast, or NaN.
function lastYear(data, series) {
  const actual = data.history.actual(series);
  return data.yearBefore.map((at) => actual[at] ?? NaN);
}

function showCards(data, series) {
  const [total, low, high] = ["mean", "q05", "q95"].map((name) => data.totals[name](series)[0]);
  const { dates } = data.forecast, mean = data.forecast.mean(series);
  const [compared, before, ratio] = data.lastYear(series), whole = dates.filter((_, at) => isWhole(data.forecast, at)).length;
  const periods = inMonths(data) ? `${data.unit}s` : data.hours ? "whole days" : "weeks";
  const part = compared < whole ? `over the ${figure(compared)} of ${figure(whole)} ${data.unit}s that the data hold a year before` : "";
  const texts = {
    expected: figure(total),
    average: figure(total / periodsAhead(data)),
    likely: `${figure(low)} to ${figure(high)}`,
    against: before > 0 ? change(ratio) : "Not known",
    "last-year": !compared ? "the data do not hold those dates a year before"
      : part ? `${part}, which had ${figure(before)}` : `the same ${periods} had ${figure(before)}`,
    "series-answer": `Expect ${figure(total)} in all, most likely between ${figure(low)} and ${figure(high)}`
      + (before > 0 ? `: ${change(ratio)} than last year${part && `, ${part}`}.` : "."),
  };
  for (const [id, text] of Object.entries(texts)) byId(id).textContent = text;
  byId("busiest").replaceChildren(...[...mean.keys()].sort((a, b) => mean[b] - mean[a]).slice(0, 3).map((at) => {
    const item = element("li"), weekday = data.unit === "day" ? `${day(dates[at], { weekday: "short" })} ` : "";
    const when = element("span", weekday + period(data, dates[at]));
    if (data.unit === "day") when.append(element("small", data.holidays[dates[at]] ?? ""));
    item.append(when, element("b", figure(mean[at])));
    return item;
  }));
}

const periodHeading = ({ unit, weekEnding }) => ({ week: weekEnding ? "Week to" : "Week from", month: "Month", quarter: "Quarter" })[unit] ?? "Date";

// The totals that were asked for. A series that the page has no room for shows the whole service's.
function showTotals(data, chosen) {
  for (const [name, { names, headings, columns }] of Object.entries(data.asked)) {
    const series = columns[0](chosen).length ? chosen : 0, values = headings.map((_, at) => columns[at](series));
    byId(`totals-${name}-series`).textContent = seriesName(data.series[series]);
    fillTable(byId(`totals-${name}`), ["Dates", ...headings], names.map((dates, at) =>
      [element("th", dates), ...values.map((column) => element("td", figure(column[at])))]));
  }
}

function showForecast(data, series) {
  const view = document.querySelector("[name=view]:checked")?.value, weekly = view === "weeks";
  if (data.hours) {
    const row = data.hours.series.indexOf(series), hourly = view === "hours" && row >= 0;
    byId("from-label").hidden = !hourly;
    showWeekHeat(data, series);
    if (hourly) return showHours(data, row);
  }
  const source = weekly ? data.weeks : data.forecast;
  // A part week would look like a collapse in demand, so only the table has it.
  const drawn = (values) => values.filter((_, at) => isWhole(source, at, weekly ? 7 : 1));
  const [dates, mean, q05, q25, q75, q95] = [source.dates, ...["mean", "q05", "q25", "q75", "q95"].map((name) => source[name](series))];
  const history = [data.history.dates, data.history.actual(series)];
  const length = weekly ? 26 : Math.max(28, Math.round(dates.length * (data.unit === "day" ? 1 : 4)));
  const [past, actual] = (weekly ? wholeWeeks(...history) : history).map((values) => values.slice(-length));

  const columns = [["Expected", mean], ["Low (5%)", q05], ["High (95%)", q95]];
  if (source.days) columns.unshift(["Days", source.days]);
  if (!weekly && data.capacity) {
    columns.push(["To cover", data.capacity.demand_to_cover(series)], [data.capacity.title, data.capacity.units(series)]);
  }
  fillTable(byId("figures"), [weekly ? "From" : periodHeading(data), ...columns.map(([head]) => head)], dates.map((date, at) =>
    [element("th", period(data, date)), ...columns.map(([, values]) => element("td", figure(values[at])))]));

  const x = drawn(dates), daily = [data.forecast.dates, lastYear(data, series)];
  const yearBefore = weekly ? wholeWeeks(...daily) : daily;
  return drawTimeChart(data, [
    line("Actual", past, actual, INK, { width: 1.3 }),
    ...band("90% range", x, drawn(q05), drawn(q95), 0.15),
    ...band("50% range", x, drawn(q25), drawn(q75), 0.28),
    ...(yearBefore[1].every(Number.isNaN) ? [] : [line("Last year", ...yearBefore, PALETTE[5], { width: 1, dash: "dot" })]),
    line("Expected", x, drawn(mean), BLUE),
    ...overrideMarks(data, series, x, drawn(mean), weekly),
  ], [...past, ...x]);
}

function showHeat(data, choose) {
  const source = data.weeks ?? data.forecast;
  fillTable(byId("heat"), ["Series", ...source.dates.map((date) => period(data, date, { day: "numeric", month: "short" }))], data.heat.map((series) => {
    const average = data.totals.mean(series)[0] / periodsAhead(data);
    const name = element("th");
    name.append(seriesButton(data, series, choose));
    return [name, ...source.mean(series).map((total, at) => {
      const value = total / (source.days?.[at] ?? 1), above = average ? value / average - 1 : 0;
      const cell = element("td", figure(value), { title: `${(100 * above).toFixed(1)}% against its average` });
      cell.style.background = `rgba(${above > 0 ? "230,120,20" : "40,140,205"},${0.7 * Math.tanh(Math.abs(above) / 0.08)})`;
      return cell;
    })];
  }));
}

start((data) => {
  let current = 0;
  const explain = makeExplainer(data);
  const choose = makePicker(data, (series) => {
    showCards(data, (current = series));
    showTotals(data, series);
    return Promise.all([showForecast(data, series), explain(series)]);
  });
  for (const radio of document.getElementsByName("view")) radio.addEventListener("change", () => choose(current));
  if (data.hours) listWeeks(data);
  byId("from")?.addEventListener("change", () => choose(current));
  if (data.heat.length) showHeat(data, choose);
  return choose(rememberedSeries(data) ?? 0);
});
