// Building and updating elements. Strings only ever become text nodes, never markup.

export const $ = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function shape(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children.filter(Boolean));
  return node;
}

/** Leaves equal text alone, so that a poll neither clears a selection nor is read out again. */
export function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

const drawnFrom = new WeakMap();

/**
 * One child for each value. A child whose value is unchanged stays in place, and if the focused
 * one goes, the focus passes to the control of the same `data-part` in the child that follows it.
 */
export function showEach(parent, values, build) {
  const focused = document.activeElement;
  const place = [...parent.children].findIndex((child) => child.contains(focused));
  const old = new Map([...parent.children].map((child) => [drawnFrom.get(child), child]));
  const children = values.map((value) => {
    const key = JSON.stringify(value);
    const child = old.get(key) ?? build(value);
    old.delete(key);
    drawnFrom.set(child, key);
    return child;
  });
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, n) => {
    if (parent.children[n] !== child) parent.insertBefore(child, parent.children[n] ?? null);
  });
  if (place < 0 || document.activeElement === focused) return;
  const heir = children[Math.min(place, children.length - 1)];
  const twin = heir?.querySelector(`[data-part="${focused.dataset.part}"]`);
  const fallback = twin ?? parent.closest("section")?.querySelector("h1");
  (focused.isConnected ? focused : fallback)?.focus({ preventScroll: true });
}

/** Sentences from the daemon, which sets commands in backticks. */
export function showNotes(parent, notes, tone = "") {
  showEach(parent, notes.map((text) => ({ text, tone })), ({ text }) => {
    const parts = text.split("`").map((part, n) => (n % 2 ? element("code", {}, part) : part));
    return element("p", { class: `note ${tone}` }, ...parts);
  });
}

/** A row's button. The second half of a double click would land on the row that moved up. */
export function rowButton(part, label, name, act) {
  const click = (event) => event.detail < 2 && act();
  return element("button", { class: "plain", "data-part": part, "aria-label": name, click }, label);
}
