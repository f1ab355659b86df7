"use strict";

const MOST_RANKED = 15;

const inAll = ({ changes }, series) => [sum(changes.before(series)), sum(changes.after(series))];

function showChange(data, series) {
  const { changes } = data, { dates } = changes, [before, after] = inAll(data, series);
  byId("before").textContent = figure(before);
  byId("after").textContent = figure(after);
  byId("change").textContent = signed(after - before);
  byId("change-share").textContent = before > 0 ? `${change(after / before)} than before` : "";
  return drawTimeChart(data, [
    ...band("90% range, after", dates, changes.q05(series), changes.q95(series), 0.15),
    line("Before", dates, changes.before(series), ORANGE, { dash: "dot" }),
    line("After", dates, changes.after(series), BLUE),
  ], dates);
}

function showRanked(data, choose) {
  const level = byId("level").value, size = ([, before, after]) => Math.abs(after - before);
  const rows = [...data.series.keys()].filter((series) => !level || data.levels[series] === level)
    .map((series) => [series, ...inAll(data, series)]).sort((a, b) => size(b) - size(a));
  fillTable(byId("ranked"), ["Series", "Before", "After", "Change", "%"], rows.slice(0, MOST_RANKED).map(([series, before, after]) => {
    const name = element("th"), share = before > 0 ? signed(Number((100 * (after / before - 1)).toFixed(1))) : "–";
    name.append(seriesButton(data, series, choose));
    return [name, ...[figure(before), figure(after), signed(after - before), share].map((text) => element("td", text))];
  }));
}

start((data) => {
  const choose = makePicker(data, (series) => showChange(data, series));
  byId("level").addEventListener("change", () => showRanked(data, choose));
  showRanked(data, choose);
  return choose(rememberedSeries(data) ?? 0);
});
