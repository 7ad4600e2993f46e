// Building and updating elements. Strings only ever become text nodes, never markup.

export const $ = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function shape(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** One of the drawings in frame/icons.html. */
export const icon = (name) => shape("svg", { class: "icon", "aria-hidden": true }, shape("use", { href: `#${name}-icon` }));

/** Text from elsewhere, whose direction must not spill into the sentence around it. */
export const isolated = (text) => element("bdi", {}, text);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value != null) node.setAttribute(name, value);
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

/** A sentence from the daemon, which sets commands in backticks. */
export const sentence = (text) => text.split("`").map((part, n) => (n % 2 ? element("code", {}, part) : part));

export function showNotes(parent, notes, tone = "") {
  showEach(parent, notes.map((text) => ({ text, tone })), ({ text }) => element("p", { class: `note ${tone}` }, ...sentence(text)));
}

/** The second half of a double click would land on the row or the card that moved up. */
export const firstClick = (act) => (event) => event.detail < 2 && act();

/** A button in a list. `name` says what it acts on, for those who cannot see its row. */
export const rowButton = (part, name, act, ...label) =>
  element("button", { class: "plain", "data-part": part, "aria-label": name, click: firstClick(act) }, ...label);

/** A link to another site, or plain text if the address is no web page's. */
export function outsideLink(url, ...label) {
  const link = { href: url, target: "_blank", rel: "noreferrer", "data-part": "link" };
  return url?.startsWith("https://") ? element("a", link, ...label) : element("span", {}, ...label);
}

export function onSubmit(form, act) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    act();
  });
  return form;
}
