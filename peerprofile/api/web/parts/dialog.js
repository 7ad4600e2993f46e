// A box over the page, for details and for questions.

import { element, icon } from "../core/dom.js";

export function showDialog(title, ...content) {
  const close = () => dialog.close();
  const dialog = element(
    "dialog",
    // Only the backdrop is the dialog itself. The panel fills the rest.
    { "aria-label": title, close: () => dialog.remove(), click: (event) => event.target === dialog && close() },
    element(
      "div",
      { class: "panel stack" },
      element("h2", {}, title),
      element("button", { class: "plain close", "aria-label": "Close", click: close }, icon("close")),
      ...content,
    ),
  );
  document.body.appendChild(dialog).showModal();
  return dialog;
}

/** Gives whether the person pressed the button called `yes`. */
export function agrees(title, yes, ...content) {
  const choices = element(
    "p",
    { class: "choices" },
    element("button", { autofocus: "", click: () => dialog.close() }, "Cancel"),
    element("button", { class: "primary", click: () => dialog.close("yes") }, yes),
  );
  const parts = content.filter(Boolean).map((part) => (typeof part === "string" ? element("p", {}, part) : part));
  const dialog = showDialog(title, ...parts, choices);
  return new Promise((answer) => dialog.addEventListener("close", () => answer(dialog.returnValue === "yes")));
}
