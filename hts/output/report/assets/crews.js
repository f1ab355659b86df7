"use strict";

const weekdayOf = (hour) => (new Date(hour.slice(0, 10)).getUTCDay() + 6) % 7;

// The hours of the chosen week, or all of them.
function chosenHours({ hours, weeks }) {
  const week = byId("week").value;
  const within = (hour) => week === "all" || (hour >= weeks.dates[week] && !(hour >= weeks.dates[Number(week) + 1]));
  return [...hours.keys()].filter((at) => within(hours[at]));
}

function showHours(data, pool) {
  const shown = chosenHours(data), part = (values) => shown.map((at) => values[at]);
  const x = part(data.hours), { busy, needed, rostered, available, on_time } = data.hourly;
  const steps = (name, values, colour, style) => line(name, x, part(values(pool)), colour, { shape: "hv", ...style });
  const layout = {
    hovermode: "x unified", margin: { l: 55, r: 10, t: 10, b: 10 },
    xaxis: { type: "date", hoverformat: "%a %-d %b, %H:%M", tickformat: x.length > 48 ? "%a %-d %b" : "%a %H:%M" },
  };
  draw("on-time", [steps("On time", on_time, INK, { width: 1.3 })], { ...layout, yaxis: { tickformat: ".0%", hoverformat: ".1%" } });
  return draw("hourly", [
    ...(available ? [steps("Rostered", rostered, BLUE, { width: 1, dash: "dash" })] : []),
    ...(rostered ? [{ ...steps(available ? "Available" : "Rostered", available ?? rostered, BLUE, { width: 1 }), fill: "tozeroy", fillcolor: "rgba(0,114,178,0.15)" }] : []),
    ...(data.budget && rostered ? [] : [steps("Needed", needed, ORANGE)]),
    steps("Busy on average", busy, INK, { width: 1.2, dash: "dot", shape: "linear" }),
  ], { ...layout, yaxis: { rangemode: "tozero", hoverformat: ",.3~r", title: { text: literal(data.words[1]) } } });
}

function showGrid({ hours, hourly, weekdays }, pool) {
  const spare = document.querySelector("[name=grid]:checked")?.value === "spare";
  const needed = hourly.needed(pool), values = spare ? (hourly.available ?? hourly.rostered)(pool).map((crews, at) => crews - needed[at]) : needed;
  const cells = weekdays.map(() => Array.from({ length: 24 }, () => []));
  hours.forEach((hour, at) => cells[weekdayOf(hour)][Number(hour.slice(11, 13))].push(values[at]));
  const means = cells.map((row) => row.map((each) => sum(each) / each.length));
  const known = means.flat().filter(Number.isFinite);
  const [low, high] = spare ? [0, Math.max(...known.map(Math.abs))] : [Math.min(...known), Math.max(...known)];
  fillTable(byId("grid"), ["", ...means[0].map((_, hour) => String(hour).padStart(2, "0"))], means.map((row, weekday) =>
    [element("td", weekdays[weekday]), ...row.map((mean) => {
      const cell = element("td", (spare && Number.isFinite(mean) ? signed : figure)(Math.round(mean)), { title: figure(mean) });
      const depth = Math.abs(mean - low) / (high - low || 1);
      cell.style.background = `rgba(${mean < 0 ? "230,120,20" : "40,140,205"},${0.65 * (depth || 0)})`;
      return cell;
    })]));
}

// The plan's own target is the fifth on the curve.
function showCurve({ curve, words }, pool) {
  const [x, y] = [curve.on_time(pool), curve.hours(pool)];
  const here = 4, next = x.findIndex((share) => share >= x[here] + 0.01);
  byId("next-point").textContent = next < 0 ? "" : `One point more than ${(100 * x[here]).toFixed(1)}% on time needs about ` +
    `${figure(Math.round(0.01 * (y[next] - y[here]) / (x[next] - x[here])))} more ${words[0]} hours.`;
  draw("curve", [
    line("Other targets", x, y, BLUE),
    { name: "This target", x: [x[here]], y: [y[here]], mode: "markers", marker: { color: ORANGE, size: 11 } },
  ], {
    xaxis: { tickformat: ".0%", hoverformat: ".1%", title: { text: "jobs on time, before fitting shifts" } },
    yaxis: { tickformat: ",", title: { text: literal(`${words[0]} hours needed`) } },
  });
}

function showWeeks({ weeks, pools }, pool) {
  const columns = [["Days", weeks.periods(pool).map((hours) => Math.round(hours / 2.4 / (pool ? 1 : pools)) / 10)], ["Jobs", weeks.mean(pool)], ["Needed", weeks.needed_hours(pool)]];
  if (weeks.rostered_hours) columns.push(["Rostered", weeks.rostered_hours(pool)]);
  fillTable(byId("weeks"), ["From", ...columns.map(([head]) => head)], weeks.dates.map((date, at) =>
    [element("th", day(date, { day: "numeric", month: "short" })), ...columns.map(([, values]) => element("td", figure(values[at])))]));
}

function showShifts({ shifts }, pool) {
  const crews = shifts.dates.map(() => shifts.kinds.map(() => 0));
  for (const [owner, date, kind, count] of shifts.rows) if (!pool || owner === pool) crews[date][kind] += count;
  const used = [...shifts.kinds.keys()].filter((kind) => crews.some((row) => row[kind]));
  fillTable(byId("shifts"), ["", ...used.map((kind) => shifts.kinds[kind][2])], crews.map((row, date) => [
    element("td", day(shifts.dates[date], { weekday: "short", day: "numeric", month: "short" }), { style: "white-space: nowrap" }),
    ...used.map((kind) => element("td", row[kind] ? figure(row[kind]) : "·")),
  ]));
  byId("shifts").tHead.insertRow().append(element("td"), ...used.map((kind) => element("td", `${shifts.kinds[kind][0]}, ${shifts.kinds[kind][1]}h`)));
}

start((data) => {
  let current = 0;
  const { dates, periods } = data.weeks;
  byId("week").append(
    ...dates.map((date, at) => element("option", `the week from ${day(date)}`, { value: at })), element("option", "all dates", { value: "all" }));
  byId("week").value = dates.length > 2 ? Number(periods(0)[0] < 0.9 * periods(0)[1]) : "all";
  const choose = makePicker(data, (pool) => {
    current = pool;
    for (const name of document.querySelectorAll(".pool-name")) name.textContent = seriesName(data.series[pool]);
    for (const show of [showGrid, showCurve, showWeeks, ...(data.shifts ? [showShifts] : [])]) show(data, pool);
    return showHours(data, pool);
  });
  byId("week").addEventListener("change", () => showHours(data, current));
  for (const radio of document.getElementsByName("grid")) radio.addEventListener("change", () => showGrid(data, current));
  return choose(rememberedSeries(data) ?? 0);
});
