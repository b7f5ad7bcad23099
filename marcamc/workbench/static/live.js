// Follow links and send forms without reloading the page. The server renders every page whole.
//
//   data-auto      on a form or a control: send the form as soon as a control changes
//   data-refresh   on anything: fetch the page again in half a second
//   data-reload    on a link or a form: leave it to the browser
//   data-top       on a scrolling element with an id: go back to its top when a link is followed
//   data-reveal    on anything: scroll it into view when it appears
//
// After each change, `document` gets the event "updated".

import { morph, valueOf } from "./morph.js";

const REFRESH_MS = 500;
const STEPPING_MS = 900;
const GONE = "The workbench is not running. Start it again, and use the page that it opens. All your work is kept.";

let queue = Promise.resolve();
let waiting = 0;
let refusals = 0;
let lastSent;
let refreshTimer;
let steppedMenu;
let steppingTimer;
let revealed;
let shownPage = pageOf(location);

function pageOf(url) {
  return url.pathname + url.search;
}

/** Requests go one at a time, so that each change is made to the result of the last. */
export function request(url, options = {}) {
  clearTimeout(refreshTimer);
  waiting += 1;
  if (!options.quiet) document.documentElement.setAttribute("aria-busy", "true");
  // A change that waited behind one refused as out of date was made on the same old page.
  const before = refusals;
  const send = () => (options.body && refusals !== before ? null : load(url, options));
  queue = queue.then(send).catch(console.error).finally(() => {
    waiting -= 1;
    if (waiting) return;
    lastSent = null;
    document.documentElement.removeAttribute("aria-busy");
    if (document.querySelector("[data-refresh]")) refreshTimer = setTimeout(refresh, REFRESH_MS);
  });
  return queue;
}

export function refresh() {
  return request(null, { quiet: true });
}

export function showAlert(content) {
  const close = Object.assign(document.createElement("button"), { textContent: "Close", id: "close-alert" });
  close.addEventListener("click", () => document.getElementById("alerts").replaceChildren());
  if (typeof content === "string") {
    content = Object.assign(document.createElement("p"), { className: "notice bad", textContent: content });
  }
  document.getElementById("alerts").replaceChildren(content, close);
}

async function load(url, options) {
  const { body } = options;
  let response, page;
  try {
    const headers = { "X-Revision": document.body.dataset.revision };
    response = await fetch(url ?? shownPage, body ? { method: "POST", body, headers } : {});
    page = new DOMParser().parseFromString(await response.text(), "text/html");
  } catch {
    return showAlert(GONE);
  }
  const isAnswerToForm = body && !response.redirected;
  if (response.headers.has("X-Question")) return ask(page.getElementById("question"));
  if (!page.getElementById("top")) return showAlert(page.getElementById("problem")?.textContent ?? GONE);
  if (isAnswerToForm && response.headers.has("X-Problem")) {
    if (response.status === 409) {
      refusals += 1;
      await load(null, { quiet: true });
    }
    return showAlert(page.getElementById("problem"));
  }
  const address = new URL(isAnswerToForm ? location.href : response.url);
  if (url && !body) address.hash = new URL(url, location).hash;
  await loadResources(page);
  show(page, address, options);
}

function ask(dialog) {
  document.getElementById("question")?.remove();
  dialog.removeAttribute("open");
  document.body.append(dialog);
  dialog.showModal();
}

/** Load the stylesheets and modules of a page that this one lacks. */
function loadResources(page) {
  const linked = new Set([...document.styleSheets].map((sheet) => sheet.href));
  const styles = [...page.querySelectorAll("head link[rel=stylesheet]")].filter((link) => !linked.has(link.href));
  const modules = [...page.querySelectorAll("head script[src]")];
  return Promise.allSettled([
    ...styles.map((link) => new Promise((resolve) => {
      const copy = Object.assign(document.createElement("link"), { rel: "stylesheet", href: link.href });
      copy.onload = copy.onerror = resolve;
      document.head.append(copy);
    })),
    ...modules.map((script) => import(script.src)),
  ]);
}

function show(page, address, { body, sent, quiet, isHistory }) {
  const isSamePage = pageOf(address) === shownPage;
  const isSamePath = address.pathname === shownPage.split("?")[0];
  const focused = document.activeElement;
  if (quiet) {
    for (const id of ["messages", "alerts", "question"]) keep(id, page);
  } else {
    document.getElementById("messages").replaceChildren();
  }
  if (!isSamePath) document.getElementById("main").remove();
  morph(document.body, page.body, {
    keepsOpen: isSamePath,
    // What was typed since the form was sent is newer than the answer.
    keepsTyping: (control) => (sent?.has(control) ? sent.get(control) !== valueOf(control) : isSamePage),
  });
  document.title = page.title;
  if (!isSamePage && !isHistory) history.pushState(null, "", address);
  shownPage = pageOf(address);
  if (!quiet && !body) document.querySelectorAll("[data-top]").forEach((pane) => pane.scrollTo({ top: 0 }));
  if (!isSamePath || !focused?.isConnected || focused.disabled) moveFocus(focused, isSamePath);
  reveal(address.hash && document.getElementById(address.hash.slice(1)));
  document.dispatchEvent(new Event("updated"));
}

/** Carry an element over to the next version of the page. */
function keep(id, page) {
  const element = document.getElementById(id);
  if (!element) return;
  page.getElementById(id)?.replaceWith(element.cloneNode(true));
  if (!page.getElementById(id)) page.body.append(element.cloneNode(true));
}

function moveFocus(last, isSamePath) {
  const twin = isSamePath && last?.id && document.getElementById(last.id);
  const usable = twin && !twin.disabled ? twin : document.querySelector("main [autofocus]");
  (usable ?? document.getElementById("main")).focus({ preventScroll: !usable });
}

function reveal(named) {
  const element = named || document.querySelector("[data-reveal]");
  const key = element && shownPage + element.id;
  if (key && key !== revealed) element.scrollIntoView({ block: "nearest", inline: "nearest" });
  revealed = key;
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href]");
  const isPlainClick = !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey || event.defaultPrevented);
  if (!link || !isPlainClick || link.matches("[target], [download], [data-reload], [href^='#']")) return;
  event.preventDefault();
  request(link.href);
});

document.addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  // Read attributes, since a control called "action" or "method" hides the form's property.
  const attribute = (name) => submitter?.getAttribute(`form${name}`) ?? form.getAttribute(name);
  const method = attribute("method") ?? "get";
  if (event.defaultPrevented || method === "dialog" || attribute("target") || form.hasAttribute("data-reload")) return;
  event.preventDefault();
  const url = new URL(attribute("action") ?? location.href, location);
  const data = new FormData(form, submitter);
  const sent = new Map([...form.elements].map((control) => [control, valueOf(control)]));
  form.closest("dialog")?.close();
  // Enter in a data-auto form sends it twice, and so does a double click. Only Undo and Redo mean it.
  const sending = `${url} ${new URLSearchParams(data)}`;
  if (sending === lastSent && !form.matches(".tools")) return;
  lastSent = sending;
  if (method === "post") {
    request(url, { body: attribute("enctype") ? data : new URLSearchParams(data), sent });
  } else {
    url.search = new URLSearchParams(data);
    request(url, { sent });
  }
});

document.addEventListener("change", ({ target }) => {
  if (!target.form || !(target.hasAttribute("data-auto") || target.form.hasAttribute("data-auto"))) return;
  if (target !== steppedMenu) return target.form.requestSubmit();
  // Each key changes a closed menu at once. Wait for the last, so that the choices on the way do nothing.
  clearTimeout(steppingTimer);
  document.documentElement.setAttribute("aria-busy", "true");
  steppingTimer = setTimeout(sendSteppedMenu, STEPPING_MS);
});

function sendSteppedMenu() {
  const menu = steppingTimer && steppedMenu;
  clearTimeout(steppingTimer);
  steppingTimer = steppedMenu = null;
  if (!menu) return;
  if (!waiting) document.documentElement.removeAttribute("aria-busy");
  menu.form?.requestSubmit();
}

for (const type of ["focusout", "pointerdown"]) document.addEventListener(type, sendSteppedMenu);

document.addEventListener("keydown", (event) => {
  if (event.target.matches("select")) {
    if (event.key === "Enter") sendSteppedMenu();
    else steppedMenu = event.target;
  }
  if (event.key === "Escape") document.getElementById("alerts").replaceChildren();
  const isTyping = event.target.matches("textarea, input:not([type=checkbox], [type=radio])");
  if (isTyping || !(event.ctrlKey || event.metaKey)) return;
  const id = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
  if (id) document.getElementById(id)?.click();
});

window.addEventListener("popstate", () => {
  if (pageOf(location) !== shownPage) request(location.href, { isHistory: true });
});

reveal();
if (document.querySelector("[data-refresh]")) refreshTimer = setTimeout(refresh, REFRESH_MS);
