// "About this data": the chosen series' profiles, and its place among all series.
"use strict";

function showProfiles({ about, unit }, labels) {
  const row = Math.max(about.series.findIndex((each) => each.every((label, at) => label === labels[at])), 0);
  byId("about-name").textContent = row ? seriesName(about.series[row]) : "the whole service";
  const ratios = about.profiles(row);

  for (const kind of ["weekday", "month", "holiday"]) {
    const columns = [...about.groups.keys()].filter((at) => about.groups[at].startsWith(`${kind}: `));
    if (!columns.length) continue;
    byId(`profile-${kind}`).parentElement.hidden = false;
    const names = columns.map((at) => literal(about.groups[at].slice(kind.length + 2)));
    const changes = columns.map((at) => ratios[at] - 1);
    const bars = { type: "bar", marker: { color: changes.map((change) => (change > 0 ? ORANGE : BLUE)) }, name: "" };
    const percent = { tickformat: ".1~%", tickangle: 0, hoverformat: "+.1%" };
    if (kind === "holiday") {
      draw("profile-holiday", [{ ...bars, orientation: "h", x: changes, y: names }], { xaxis: percent, yaxis: { autorange: "reversed", dtick: 1 } });
    } else {
      draw(`profile-${kind}`, [{ ...bars, x: names, y: changes }], { yaxis: percent });
    }
  }

  const points = (rows, marker) => ({
    mode: "markers", marker, hovertemplate: "%{text}<extra></extra>",
    x: rows.map((each) => about.strengths(each)[0]),
    y: rows.map((each) => about.strengths(each)[1]),
    text: rows.map((each) => literal(seriesName(about.series[each]))),
  });
  return draw("strengths", [
    points([...about.series.keys()], { color: BLUE, size: 6, opacity: 0.4 }),
    points([row], { color: ORANGE, size: 13, symbol: "diamond" }),
  ], {
    showlegend: false,
    xaxis: { title: { text: "Strength of trend" }, rangemode: "tozero" },
    yaxis: { title: { text: `Strength of ${unit === "day" ? "weekly" : "yearly"} pattern` }, rangemode: "tozero" },
  });
}
