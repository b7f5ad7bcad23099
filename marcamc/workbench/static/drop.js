// Send the files or the folder that are dropped on the start page.

import { request, showAlert } from "./live.js";

/** Yield each file under a dropped entry, with its path from the top of what was dropped. */
async function* filesIn(entry) {
  if (entry.name.startsWith(".")) return;
  if (entry.isFile) {
    yield [await new Promise((resolve, reject) => entry.file(resolve, reject)), entry.fullPath.slice(1)];
    return;
  }
  const reader = entry.createReader();
  for (;;) {
    const some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!some.length) return;
    for (const inner of some) yield* filesIn(inner);
  }
}

async function send(form, transfer) {
  // The browser empties `transfer` at the first await.
  const dropped = [...transfer.items].filter((item) => item.kind === "file");
  const items = dropped.map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  const body = new FormData();
  let size = 0;
  for (const [entry, plainFile] of items) {
    for await (const [file, path] of entry ? filesIn(entry) : [[plainFile, plainFile.name]]) {
      body.append("files", file, path);
      size += file.size;
      if (size > form.dataset.limit) {
        const limit = form.dataset.limit / 1e6;
        return showAlert(`That is more than ${limit} MB. Choose “Browse” instead: it reads files where they are.`);
      }
    }
  }
  await request(form.action, { body });
}

document.addEventListener("dragover", (event) => {
  if (!document.getElementById("drop")) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});

document.addEventListener("dragleave", () => document.body.classList.remove("dragging"));

document.addEventListener("drop", (event) => {
  const form = document.getElementById("drop");
  if (!form) return;
  event.preventDefault();
  document.body.classList.remove("dragging");
  send(form, event.dataTransfer).catch(() => showAlert("What was dropped cannot be read. Choose “Browse” instead."));
});
