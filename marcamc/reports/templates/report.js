"use strict";
// The findings are kept as data and only a few are drawn, so the page stays quick however many there are.
const FIRST = 10, STEP = 200, PRINTED_ERRORS = 200;
const words = document.getElementById("words"), severity = document.getElementById("severity");
const kinds = new Map([...document.querySelectorAll(".kind")].map(box => [box.id, {box, all: [], found: []}]));

function draw(kind, count) {
  const body = kind.box.querySelector("tbody"), more = kind.box.querySelector(".more");
  for (const finding of kind.found.slice(body.rows.length, count)) {
    const row = body.insertRow();
    for (const text of finding.slice(1, 6)) row.insertCell().textContent = text;
  }
  const left = kind.found.length - body.rows.length, unseen = kind.total - body.rows.length;
  more.replaceChildren(unseen ? `${unseen.toLocaleString("en")} more not shown. ` : "");
  if (left) {
    const button = more.appendChild(document.createElement("button"));
    button.textContent = `Show ${Math.min(left, STEP)} more`;
    button.onclick = () => draw(kind, body.rows.length + STEP);
  }
}

function filter() {
  const wanted = words.value.trim().toLowerCase();
  // "row 2" is that row, and not row 20 as well.
  const row = /^(row|record|line) \d+$/.test(wanted) && new RegExp(`\\b${wanted}\\b`);
  const holds = text => row ? row.test(text) : text.includes(wanted);
  let total = 0;
  for (const kind of kinds.values()) {
    const named = (kind.box.id + " " + kind.box.querySelector(".title").textContent).toLowerCase().includes(wanted);
    kind.found = named ? kind.all : kind.all.filter(f => holds(f[6] ??= f.slice(1, 6).join(" ").toLowerCase()));
    kind.total = named ? Number(kind.box.dataset.count) : kind.found.length;
    kind.box.hidden = !kind.found.length || !kind.box.dataset.severity.startsWith(severity.value);
    if (wanted) kind.box.open = true;
    if (!kind.box.hidden) total += kind.total;
    kind.box.querySelector(".count").textContent = kind.total.toLocaleString("en");
    kind.box.querySelector("tbody").replaceChildren();
    draw(kind, FIRST);
  }
  document.getElementById("matches").value = `${total.toLocaleString("en")} ${total === 1 ? "finding" : "findings"}`;
}

if (kinds.size) {
  for (const finding of JSON.parse(document.getElementById("data").textContent)) kinds.get(finding[0]).all.push(finding);
  const form = document.getElementById("filter");
  form.hidden = false;
  form.oninput = form.onchange = filter;
  form.onsubmit = event => event.preventDefault();
  filter();
  window.addEventListener("beforeprint", () => {
    // What is signed must not lack the findings that a filter happened to hide.
    if (words.value || severity.value) {
      form.reset();
      filter();
    }
    for (const kind of kinds.values()) {
      kind.box.open = true;
      if (kind.box.dataset.severity === "error") draw(kind, PRINTED_ERRORS);
    }
  });
}
