// Choose a series: one menu for each key, and a search over every name.
"use strict";

const MOST_MATCHES = 8;

// Calls `show` with a series' number whenever the choice changes, and returns the function that chooses.
function makePicker(data, show) {
  const names = data.series.map((labels) => seriesName(labels).toLowerCase());
  const depth = (labels) => labels.filter((label) => label !== ALL).length;
  let current = 0;

  const menus = data.keys.map((key, column) => {
    const menu = element("select", "", { id: `key-${column}` });
    const labels = new Set(data.series.map((each) => each[column]));
    menu.append(...[...labels].map((label) => element("option", label === ALL ? "All" : label, { value: label })));
    menu.addEventListener("change", () => choose(nearest(column, menu.value)));
    const label = element("label", key.replaceAll("_", " "), { hidden: labels.size < 2 });
    label.append(menu);
    if (labels.size > 1) byId("picker").append(label);
    return menu;
  });

  // Not every combination exists, so keep as many of the other choices as possible, and add the fewest.
  function nearest(column, wanted) {
    const kept = (labels) => labels.filter((label, at) => label !== ALL && label === data.series[current][at]).length;
    const merit = (labels) => (labels[column] === wanted ? 100 * kept(labels) - depth(labels) : -Infinity);
    return data.series.reduce((best, labels, index) => (merit(labels) > merit(data.series[best]) ? index : best), 0);
  }

  function choose(index) {
    current = data.shown = index;
    menus.forEach((menu, column) => { menu.value = data.series[index][column]; });
    byId("series-name").textContent = seriesName(data.series[index]);
    if (byId("cards-name")) byId("cards-name").textContent = seriesName(data.series[index]);
    location.replace(`#${new URLSearchParams({ series: JSON.stringify(data.series[index]) })}`);
    // The profiles are far down the page, so they wait until the main chart is on screen.
    if (data.about) requestAnimationFrame(() => setTimeout(() => showProfiles(data, data.series[current])));
    return show(index);
  }

  byId("search")?.addEventListener("input", ({ target }) => {
    const words = target.value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = words.length ? [...names.keys()].filter((index) => words.every((word) => names[index].includes(word))) : [];
    const buttons = found.slice(0, MOST_MATCHES).map((index) =>
      element("button", seriesName(data.series[index]), { onclick: () => choose(index) }));
    const rest = found.length > MOST_MATCHES ? `and ${figure(found.length - MOST_MATCHES)} more` : "";
    byId("matches").replaceChildren(...buttons, words.length && !found.length ? "No series matches." : rest);
  });
  byId("search")?.addEventListener("keydown", ({ key }) => {
    if (key === "Enter") byId("matches").querySelector("button")?.click();
  });
  for (const button of document.querySelectorAll("[data-series]")) {
    button.replaceWith(seriesButton(data, Number(button.dataset.series), choose));
  }
  return choose;
}

// The address holds the chosen series' labels, so that a reload or a bookmark opens on it.
function rememberedSeries(data) {
  const wanted = new URLSearchParams(location.hash.slice(1)).get("series");
  const index = data.series.findIndex((labels) => JSON.stringify(labels) === wanted);
  return index < 0 ? undefined : index;
}

function seriesButton(data, index, choose) {
  const jump = () => { choose(index); byId("series-name").scrollIntoView({ block: "center" }); };
  return element("button", seriesName(data.series[index]), { className: "link", onclick: jump });
}
