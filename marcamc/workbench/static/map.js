// Conveniences of the Map stage. Every page works without them.
//
//   data-map-search   on a search box: search as the user types
//   data-map-step     on a text box: Enter saves it and goes on to the next

import { request } from "./live.js";

const PAUSE_MS = 150;

let searchTimer;
let selectedLine;

/** Search without adding a step to the browser's history. */
function search(box) {
  if (!box.isConnected) return;
  const url = new URL(box.form.getAttribute("action"), location);
  url.search = new URLSearchParams(new FormData(box.form));
  history.replaceState(null, "", url);
  request(url, { sent: new Map([[box, box.value]]), isHistory: true });
}

/** Keep the text as tall as its lines, with a number beside each. */
function fitText(area) {
  const numbers = document.getElementById("map-lines");
  area.rows = Math.max(area.rows, area.value.split("\n").length + 1);
  while (numbers.children.length < Math.min(area.rows, 5000)) {
    numbers.append(Object.assign(document.createElement("span"), { textContent: numbers.children.length + 1 }));
  }
}

/** Put the cursor on the line that the address names. */
function selectLine() {
  const area = document.getElementById("crosswalk-text");
  const line = area && Number(new URLSearchParams(location.search).get("line"));
  if (line && line !== selectedLine) {
    const lines = area.value.split("\n");
    const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    area.setSelectionRange(start, start + (lines[line - 1] ?? "").length);
    area.focus({ preventScroll: true });
  }
  selectedLine = line;
}

/** Scroll the record to the first field that the choices in view concern, unless one shows already. */
function showMarkedField() {
  const pane = document.getElementById("map-result");
  const marked = [...(pane?.querySelectorAll(".marked") ?? [])];
  if (!marked.length) return;
  const top = pane.querySelector(".pane-head").getBoundingClientRect().bottom;
  const { bottom } = pane.getBoundingClientRect();
  const boxes = marked.map((field) => field.getBoundingClientRect());
  if (boxes.some((box) => box.top >= top && box.bottom <= bottom)) return;
  pane.scrollTop += boxes[0].top - top - pane.clientHeight / 4;
}

function update() {
  selectLine();
  showMarkedField();
}

document.addEventListener("input", ({ target }) => {
  if (target.id === "crosswalk-text") fitText(target);
  if (target.hasAttribute("data-map-search")) {
    clearTimeout(searchTimer);
    searchTimer = setTimeout(search, PAUSE_MS, target);
  }
});

document.addEventListener("submit", () => clearTimeout(searchTimer));

document.addEventListener("keydown", (event) => {
  const { target } = event;
  if (event.key === "Enter" && target.hasAttribute("data-map-step")) {
    event.preventDefault();
    const boxes = [...document.querySelectorAll("[data-map-step]")];
    (boxes[boxes.indexOf(target) + 1] ?? document.getElementById("otherwise")).focus();
  }
  if (event.key === "s" && (event.ctrlKey || event.metaKey) && target.id === "crosswalk-text") {
    event.preventDefault();
    target.form.requestSubmit();
  }
});

document.addEventListener("updated", update);
update();
