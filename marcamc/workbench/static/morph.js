// Change a page into its next version in place, so that scroll positions, focus and typing survive.

const CONTROLS = "input, textarea, select";

export function valueOf(control) {
  if (control.type === "checkbox" || control.type === "radio") return String(control.checked);
  return control.value;
}

/** The value that the server gave a control. */
export function servedValue(control) {
  if (control.type === "checkbox" || control.type === "radio") return String(control.defaultChecked);
  if (control.tagName !== "SELECT") return control.defaultValue;
  const options = [...control.options];
  return (options.find((option) => option.defaultSelected) ?? options[0])?.value ?? "";
}

function setValue(control, value) {
  if (valueOf(control) === value || control.type === "file") return;
  if (control.type === "checkbox" || control.type === "radio") control.checked = value === "true";
  else control.value = value;
}

function isSame(node, wanted) {
  if (node.nodeName !== wanted.nodeName) return false;
  if (node.nodeType !== Node.ELEMENT_NODE) return true;
  if (node.matches("div, form, section") && !node.id && node.classList[0] !== wanted.classList[0]) return false;
  return ["id", "name"].every((name) => node.getAttribute(name) === wanted.getAttribute(name));
}

function copyAttributes(node, wanted, keepOpen) {
  for (const name of new Set([...node.getAttributeNames(), ...wanted.getAttributeNames()])) {
    const value = wanted.getAttribute(name);
    if (value === node.getAttribute(name) || (name === "open" && keepOpen)) continue;
    if (value === null) node.removeAttribute(name);
    else node.setAttribute(name, value);
  }
}

function morphChildren(parent, wantedParent, rules) {
  let next = parent.firstChild;
  for (const wanted of [...wantedParent.childNodes]) {
    let match = next;
    while (match && !isSame(match, wanted)) match = wanted.nodeType === Node.ELEMENT_NODE ? match.nextSibling : null;
    if (!match) {
      parent.insertBefore(wanted, next);
      continue;
    }
    while (next !== match) next = removeAndStep(next);
    next = match.nextSibling;
    morph(match, wanted, rules);
  }
  while (next) next = removeAndStep(next);
}

function removeAndStep(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}

/**
 * Make `node` like `wanted`.
 * `rules.keepsTyping(control)` says whether a value that the user changed stays.
 * With `rules.keepsOpen`, a <details> stays as the user left it.
 */
export function morph(node, wanted, rules) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.nodeValue !== wanted.nodeValue) node.nodeValue = wanted.nodeValue;
    return;
  }
  const isControl = node.matches(CONTROLS);
  const isTyped = isControl && valueOf(node) !== servedValue(node) && rules.keepsTyping(node);
  const value = isControl && (isTyped ? valueOf(node) : servedValue(wanted));
  copyAttributes(node, wanted, rules.keepsOpen && node.tagName === "DETAILS");
  morphChildren(node, wanted, rules);
  if (isControl) setValue(node, value);
}
