// The lists of the Clean stage: Enter sends an item's own button, and a changed item says "Save".

import { servedValue, valueOf } from "./morph.js";

function itemOf(element) {
  return element.closest?.("#clean-form tbody tr");
}

document.addEventListener("keydown", (event) => {
  const item = itemOf(event.target);
  if (!item || event.key !== "Enter" || event.isComposing || !event.target.matches("input")) return;
  event.preventDefault();
  const button = item.querySelector("[data-enter]");
  button?.focus();
  button?.click();
});

function showChange({ target }) {
  const item = itemOf(target);
  const button = item?.querySelector("[data-enter]");
  if (!button) return;
  if (target.matches("[data-as-typed]")) fitHeading(target, item.querySelector("[name^=now-]"));
  const controls = [...item.querySelectorAll("input:not([type=hidden]), select")];
  const isChanged = controls.some((control) => valueOf(control) !== servedValue(control));
  if (button.value.startsWith("accept")) button.firstElementChild.textContent = isChanged ? "Save" : "Accept";
  button.classList.toggle("primary", isChanged);
}

/** A person's name is inverted and no other is, unless the user has typed a heading. */
function fitHeading(kind, heading) {
  const { asTyped, inverted } = kind.dataset;
  if (![asTyped, inverted, heading.defaultValue].includes(heading.value)) return;
  if (kind.value === servedValue(kind)) heading.value = heading.defaultValue;
  else heading.value = kind.value === "person" ? inverted : asTyped;
}

document.addEventListener("input", showChange);
document.addEventListener("change", showChange);

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-use]")) {
    const heading = itemOf(target).querySelector("[name^=now-]");
    heading.value = target.dataset.use;
    heading.dispatchEvent(new Event("input", { bubbles: true }));
  } else if (target.matches("[data-select-all]")) {
    const boxes = [...document.querySelectorAll("#clean-form [name^=merge-]")];
    const areAllSelected = boxes.every((box) => box.checked);
    for (const box of boxes) box.checked = !areAllSelected;
  }
});
