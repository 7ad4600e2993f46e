// The rows and switches of which the settings' lists are made.

import { element, isolated, sentence } from "../../core/dom.js";

export function entry(name, state, words, failed, ...controls) {
  const tag = state && element("span", { class: `tag ${failed ? "private" : "shared"}` }, state);
  const about = element(
    "div",
    { class: "about" },
    element("div", { class: "title" }, isolated(name), tag),
    element("p", { class: "quiet" }, ...sentence(words)),
  );
  return element("li", { class: "entry" }, about, element("div", { class: "field" }, ...controls));
}

export const button = (label, subject, click) => element("button", { "aria-label": `${label} ${subject}`, "data-part": label, click }, label);

/** `flip` gets the new state, and gives whether it was taken. */
export function switchFor(label, on, flip) {
  const input = element("input", { type: "checkbox", role: "switch", "data-part": "switch", checked: on ? "" : null });
  input.addEventListener("change", async () => {
    if (!(await flip(input.checked))) input.checked = on;
  });
  return element("label", { class: "switch" }, label, input);
}
