// Keep what is typed into a form as a draft, and search as the user types.
//
//   data-draft   on a form: the address that keeps its draft
//   data-focus   on that form: the id of the control to go to. It is followed once for each data-turn.
//   data-find    on a control: bring the page up to date as it changes
//   data-enter   on a control: the id of the button that Enter presses
//
// A draft stays in the browser's storage too until the server has it, so a reload or a restart loses nothing.

import { refresh, showAlert } from "./live.js";

const NOT_KEPT = "Your last typing could not be kept as a draft: the workbench has stopped, or cannot write to its "
  + "folder. Leave this page open until you have saved or copied it.";
const PAUSE_MS = 300;
const FIND_PAUSE_MS = 200;

let unsent; // { url, body }
let sending;
let timer;
let followed;
let shownDraft; // the address of the form on the page
let submitted; // the same, while its answer is awaited

const draftForm = () => document.querySelector("form[data-draft]");
const isBusy = () => document.documentElement.hasAttribute("aria-busy");
const storageKey = (url) => `draft ${url}`;

function store(url, body) {
  try {
    if (body) localStorage.setItem(storageKey(url), body);
    else localStorage.removeItem(storageKey(url));
  } catch {
    // The storage is full or turned off. The server's draft remains.
  }
}

function note(form) {
  const data = new URLSearchParams(new FormData(form));
  data.set("do", "draft");
  unsent = { url: form.dataset.draft, body: data.toString() };
  store(unsent.url, unsent.body);
}

function later(action, pause) {
  clearTimeout(timer);
  timer = setTimeout(() => (isBusy() || sending ? later(action, 50) : action()), pause);
}

function send() {
  if (!unsent) return sending;
  const { url, body } = unsent;
  unsent = undefined;
  const request = Promise.resolve(sending)
    .then(() => fetch(url, { method: "POST", body: new URLSearchParams(body) }))
    .then(async (response) => {
      if (!response.ok) return showAlert(NOT_KEPT);
      if (localStorage.getItem(storageKey(url)) === body) store(url);
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      const preview = page.getElementById("entry-preview");
      if (preview && draftForm()?.dataset.draft === url) document.getElementById(preview.id)?.replaceWith(preview);
    })
    .catch(() => showAlert(NOT_KEPT)) // the stored draft is sent when its form is next shown
    .finally(() => {
      if (sending === request) sending = undefined;
    });
  sending = request;
  return request;
}

/** Hold an event back until the draft has arrived, so that the server gets the two in order. */
function afterSending(event, again) {
  event.preventDefault();
  event.stopPropagation();
  document.documentElement.setAttribute("aria-busy", "true");
  sending.then(() => {
    document.documentElement.removeAttribute("aria-busy");
    again();
  });
}

document.addEventListener("input", ({ target }) => {
  const form = target.form;
  if (!form?.dataset.draft) return;
  note(form);
  const find = () => form.isConnected && form.requestSubmit(document.getElementById("keep"));
  if (target.hasAttribute("data-find")) later(find, FIND_PAUSE_MS);
  else later(send, PAUSE_MS);
});

document.addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  if (!form.dataset.draft) send();
  if (sending) return afterSending(event, () => form.requestSubmit(submitter));
  clearTimeout(timer);
  unsent = undefined;
}, true);

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href]:not([href^='#'])");
  if (link && event.isTrusted && !(event.ctrlKey || event.metaKey) && send()) afterSending(event, () => link.click());
}, true);

document.addEventListener("keydown", (event) => {
  if (!draftForm()) return;
  const isSave = event.key.toLowerCase() === "s" && (event.ctrlKey || event.metaKey);
  const id = isSave ? "save" : event.key === "Enter" && event.target.dataset.enter;
  if (!id) return;
  event.preventDefault();
  document.getElementById(id)?.click();
});

function follow(form) {
  const turn = `${location.pathname}${location.search} ${form.dataset.turn}`;
  const control = turn !== followed && document.getElementById(form.dataset.focus);
  followed = turn;
  if (!control || control === document.activeElement) return;
  control.focus({ preventScroll: true });
  control.scrollIntoView({ block: "center" });
}

/** After each answer of the server: send on what was typed meanwhile, or was left in the storage. */
function update() {
  const form = draftForm();
  const url = form?.dataset.draft;
  const last = shownDraft;
  shownDraft = url;
  if (url && url === last && unsent) {
    note(form);
  } else if (last && last === submitted) {
    unsent = undefined;
    store(last);
  }
  submitted = undefined;
  if (!form) return;
  follow(form);
  if (document.activeElement.id === "subject") {
    document.getElementById("subject-results").scrollIntoView({ block: "nearest" });
  }
  const body = url !== last && localStorage.getItem(storageKey(url));
  if (body) {
    unsent = { url, body };
    send().then(refresh);
  }
}

document.addEventListener("submit", ({ target }) => {
  submitted = target.dataset.draft ?? (target.closest("dialog") ? shownDraft : undefined);
});
document.addEventListener("updated", update);
update();
