// The forecast's account of its numbers: overrides, scenarios and components.
"use strict";

const COMPONENT_NAMES = {
  season: "Time of year", model: "The model's pattern", reconciliation: "Reconciling and rounding", closed: "Days closed",
};

// Marks on the dates on which an override holds this series, a part of it, or a whole that it belongs to.
function overrideMarks(data, series, dates, values, weekly = false) {
  const shares = (labels) => labels.every((label, at) => [ALL, label].includes(data.series[series][at]) || label === ALL);
  const rules = data.overrides.filter((rule) => shares(rule.labels));
  const sunday = (monday) => new Date(Date.parse(monday) + 6 * 864e5).toISOString().slice(0, 10);
  const holding = (at) => {
    const like = (moment) => moment.replace(" ", "T").slice(0, dates[at].length);
    return rules.filter((rule) => like(rule.last) >= dates[at] && like(rule.first) <= (weekly ? sunday(dates[at]) : dates[at]));
  };
  const marked = [...dates.keys()].filter((at) => holding(at).length);
  return !marked.length ? [] : [{
    name: "Override", x: marked.map((at) => dates[at]), y: marked.map((at) => values[at]), mode: "markers", cliponaxis: false,
    marker: { color: ORANGE, size: 9, symbol: "square" }, hovertemplate: "%{text}<extra></extra>",
    text: marked.map((at) => holding(at).slice(0, 4).map((rule) => literal(`${rule.name}: ${rule.change} ${rule.note}`)).join("<br>")),
  }];
}

const chosenScenario = (data, series) => Number(byId("scenario").value) * data.series.length + series;

function showScenarios(data, series) {
  const { names, totals, periods } = data.scenarios, { dates } = data.forecast, plain = data.totals.mean(series)[0];
  const row = (name, source, at) => {
    const [mean, low, high] = ["mean", "q05", "q95"].map((column) => source[column](at)[0]);
    const cells = [figure(mean), `${figure(low)} to ${figure(high)}`, source === totals ? signed(Number((mean - plain).toFixed(1))) : ""];
    return [element("th", name), ...cells.map((text) => element("td", text))];
  };
  const whole = (values) => values.filter((_, at) => isWhole(data.forecast, at)), x = whole(dates);
  const place = (scenario) => scenario * data.series.length + series, chosen = chosenScenario(data, series);
  byId("scenario-series").textContent = seriesName(data.series[series]);
  fillTable(byId("scenario-totals"), ["Scenario", "Expected", "Likely range", "Change"],
    [row("The plain forecast", data.totals, series), ...names.map((name, at) => row(name, totals, place(at)))]);
  return drawTimeChart(data, [
    ...band(`90% range: ${literal(byId("scenario").selectedOptions[0].text)}`, x, whole(periods.q05(chosen)), whole(periods.q95(chosen)), 0.12),
    ...names.map((name, at) => line(literal(name), x, whole(periods.mean(place(at))), PALETTE[at % PALETTE.length], { dash: "dash" })),
    line("Plain forecast", x, whole(data.forecast.mean(series)), BLUE),
  ], x.length ? x : dates, "scenario-chart");
}

function showWhy(data, series) {
  const { why } = data, { dates } = data.forecast, chosen = byId("why-date").value, name = seriesName(data.series[series]);
  const row = why.series.findIndex((labels) => labels.every((label, at) => label === data.series[series][at]));
  byId("why").hidden = row < 0;
  if (row < 0) {
    byId("why-answer").textContent = `${name} is below the levels that were explained. --all-components explains every series.`;
    return undefined;
  }
  const over = (values) => (chosen === "all" ? sum(values) : values[chosen]), mean = over(data.forecast.mean(series));
  const title = (component) => (component === "holidays" && data.unit === "day" && data.holidays[dates[chosen]])
    || COMPONENT_NAMES[component] || component[0].toUpperCase() + component.slice(1);
  const parts = why.names.slice(1).map((component, at) => [title(component), over(why.amounts[at + 1](row))]);
  const level = mean - sum(parts.map(([, amount]) => amount));
  const steps = parts.filter(([, amount]) => Math.abs(amount) > 1e-4 * Math.abs(level));
  const bars = [[title(why.names[0]), level, "absolute"], ...steps.map((step) => [...step, "relative"]), ["Expected", mean, "absolute"]];
  if (data.scenarios) {
    const under = over(data.scenarios.periods.mean(chosenScenario(data, series))), scenario = byId("scenario").selectedOptions[0].text;
    if (under !== mean) bars.push([`Scenario: ${scenario}`, under - mean, "relative"], ["With the scenario", under, "absolute"]);
  }
  const largest = [...steps].sort((a, b) => Math.abs(b[1]) - Math.abs(a[1])).slice(0, 2);
  byId("why-answer").textContent = `${name}: ${figure(mean)} expected, from a level of ${figure(level)}.`
    + largest.map(([label, amount]) => ` ${label}: ${signed(amount)}.`).join("");

  // The steps are small beside the level, so the axis spans them and does not start at zero.
  let reached = 0;
  const ends = bars.map(([, amount, measure]) => (reached = measure === "absolute" ? amount : reached + amount));
  const [low, high] = [Math.min(...ends), Math.max(...ends)], room = 0.45 * (high - low || Math.abs(high) || 1);
  const short = (label) => literal(label.length > 26 ? `${label.slice(0, 25)}…` : label);
  return draw("why", [{
    type: "waterfall", orientation: "h", name: "why", y: [...bars.keys()], x: bars.map((bar) => bar[1]), measure: bars.map((bar) => bar[2]),
    text: bars.map(([, amount, measure]) => (measure === "absolute" ? figure : signed)(amount)), textposition: "outside", cliponaxis: false,
    increasing: { marker: { color: ORANGE } }, decreasing: { marker: { color: BLUE } }, totals: { marker: { color: "#8b96a3" } },
    connector: { line: { color: "#aab3bd", width: 1 } }, hoverinfo: "skip",
  }], {
    xaxis: { range: [low < 0 ? low - room : Math.max(low - room, 0), high + room], separatethousands: true },
    yaxis: { autorange: "reversed", tickvals: [...bars.keys()], ticktext: bars.map(([label]) => short(label)), showgrid: false, zeroline: false },
  });
}

// Returns what draws the scenarios and components of a series.
function makeExplainer(data) {
  const { dates } = data.forecast;
  let current = 0;
  const show = (series) => {
    current = series;
    return Promise.all([data.scenarios && showScenarios(data, series), data.why && showWhy(data, series)]);
  };
  const named = (date) => (data.unit === "day" ? `${day(date, { weekday: "short" })} ${day(date)} ${data.holidays[date] ?? ""}` : period(data, date));
  byId("scenario")?.append(...data.scenarios.names.map((name, at) => element("option", name, { value: at })));
  byId("why-date")?.append(...dates.map((date, at) => element("option", named(date), { value: at })), element("option", "all the dates together", { value: "all" }));
  for (const id of ["scenario", "why-date"]) byId(id)?.addEventListener("change", () => show(current));
  byId("fan").addEventListener("click", () => {
    const at = dates.indexOf(String(byId("fan")._hoverdata?.[0]?.x).slice(0, 10));
    if (at < 0 || !data.why) return;
    byId("why-date").value = at;
    show(current);
  });
  return show;
}
