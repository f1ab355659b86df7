// Every table can be saved as a CSV file, as it stands at that moment.
"use strict";

// Figures lose their separators. Text that a spreadsheet would run as a formula is guarded, as in the run's own files.
function csvCell(cell) {
  const text = cell.textContent.trim(), holdsFigures = cell.tagName === "TD" && !cell.closest(".words, .text");
  if (holdsFigures && /^[–·]$/.test(text)) return "";
  if (holdsFigures && /^(★ )?[+−-]?\d[\d,]*\.?\d*(e[+-]\d+)?%?$/.test(text)) return text.replace(/^(★ )?\+?|,/g, "").replace("−", "-");
  return `"${text.replace(/^(?='*[=+\-@])/, "'").replaceAll('"', '""')}"`;
}

function tableTitle(table) {
  const before = (heading) => heading.compareDocumentPosition(table) & Node.DOCUMENT_POSITION_FOLLOWING;
  const headings = [...document.querySelectorAll("h1, h2, h3, summary, figcaption")].filter(before);
  return table.dataset.title ?? headings.at(-1).textContent.trim();
}

function download(table) {
  const lines = [...table.rows].map((row) => `${[...row.cells].map(csvCell).join(",")}\r\n`);
  const name = tableTitle(table).toLowerCase().match(/[\p{L}\p{N}]+/gu)?.join("-").slice(0, 80) ?? "table";
  // Excel takes a file for UTF-8 only if it starts with this mark.
  const href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

for (const table of document.querySelectorAll("table")) {
  const button = Object.assign(document.createElement("button"), { type: "button", className: "download", textContent: "Download CSV" });
  button.setAttribute("aria-label", `Download CSV: ${tableTitle(table)}`);
  button.addEventListener("click", () => download(table));
  (table.closest(".scroll") ?? table).after(button);
}
