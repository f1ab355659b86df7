// Files, progress and table rows. Everything else is a plain form. Users' text reaches the page only as text.
"use strict";

// The token has become a cookie, and should not linger in the history or a bookmark.
if (new URLSearchParams(location.search).has("token")) history.replaceState(null, "", location.pathname);

function takeFiles(input) {
  const zone = input.closest(".drop"), bar = zone.querySelector("progress"), status = zone.querySelector(".status");
  const say = (text, failed = false) => {
    status.textContent = text;
    status.classList.toggle("failed", failed);
    bar.hidden = failed;
    if (failed) input.value = "";
  };
  const send = (file) => {
    const request = new XMLHttpRequest();
    request.open("PUT", `${input.dataset.to}?name=${encodeURIComponent(file.name)}`);
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => (loaded < total ? (bar.value = loaded / total) : bar.removeAttribute("value"));
    request.onerror = () => say("The file did not arrive, and nothing was changed. Check that the app is still running, and choose it again.", true);
    request.onload = () => {
      if (request.response?.next) location.assign(request.response.next);
      else say(request.response?.error ?? "The app has been started again. Open the new address that it printed.", true);
    };
    say(`Reading ${file.name}…`);
    zone.scrollIntoView({ block: "nearest" });
    if (file.size > input.dataset.most * 1e9) say(`That file is over the limit of ${input.dataset.most} GB.`, true);
    else request.send(file);
  };
  input.addEventListener("change", () => input.files.length && send(input.files[0]));
  for (const name of ["dragover", "dragleave", "drop"]) {
    addEventListener(name, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      zone.classList.toggle("over", name === "dragover");
      if (name !== "drop") return;
      if (event.dataTransfer.files.length === 1) send(event.dataTransfer.files[0]);
      else say("Give one file at a time. More can be added once the first has been read.", true);
    });
  }
}

async function watch(panel) {
  const status = panel.querySelector("[role=status]"), bar = panel.querySelector("progress");
  try {
    const news = await (await fetch(panel.dataset.progress)).json();
    if (!news.running) return location.reload();
    if (status.textContent !== news.stage) status.textContent = news.stage;
    // Never an animated bar, since drawing one would take processor time from the job.
    bar.value = (news.done + 0.5) / (news.total + 1);
    setTimeout(watch, 200, panel);
  } catch {
    status.textContent = "The app has stopped, and so has this run. Nothing was changed. Start the app again.";
    bar.hidden = true;
  }
}

function editRows(table) {
  const body = table.tBodies[0], inputs = (row) => [...row.querySelectorAll("input")];
  const blank = body.lastElementChild.cloneNode(true);
  const addRow = () => {
    const row = body.appendChild(blank.cloneNode(true)), numbered = (text) => text.replace(/\d+$/, body.rows.length);
    for (const input of inputs(row)) input.ariaLabel = numbered(input.ariaLabel);
    row.querySelector(".unseen").textContent = numbered(" row 0");
    return row;
  };
  document.querySelector("[data-add]").addEventListener("click", () => inputs(addRow())[0].focus());
  body.addEventListener("click", ({ target }) => {
    if (target.closest("[data-clear]")) for (const input of inputs(target.closest("tr"))) input.value = "";
  });
  // A spreadsheet copies its cells with tabs between them, and a line for each row.
  body.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    const top = event.target.closest("tr").sectionRowIndex, left = event.target.closest("td").cellIndex;
    text.split(/\r?\n/).forEach((line, down) => {
      const row = inputs(body.rows[top + down] ?? addRow()).slice(left);
      line.split("\t").slice(0, row.length).forEach((value, across) => Object.assign(row[across], { type: "text", value }));
    });
  });
}

document.querySelectorAll("input[type=file]").forEach(takeFiles);
document.querySelectorAll("[data-progress]").forEach(watch);
if (document.querySelector("[data-add]")) editRows(document.querySelector("table.editable"));
// Reading the data again takes a moment, in which a second press would ask twice.
addEventListener("submit", (event) => {
  if (document.body.classList.contains("busy")) event.preventDefault();
  document.body.classList.add("busy");
});
addEventListener("pageshow", () => document.body.classList.remove("busy"));
