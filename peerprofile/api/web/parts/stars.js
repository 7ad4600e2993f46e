// Five stars that can be given by halves. They are one tab stop, and arrow keys move within it.

import { element, firstClick } from "../core/dom.js";
import { counted } from "../core/words.js";

const HALVES = Array.from({ length: 10 }, (_, n) => (n + 1) / 2);
const STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, Home: -10, End: 10 };

export function stars(title, given, choose) {
  const resting = Math.ceil(2 * (given ?? 3)) / 2;
  const buttons = HALVES.map((value) => {
    const button = element("button", {
      type: "button",
      class: value % 1 ? "half" : "whole",
      tabindex: value === resting ? 0 : -1,
      title: counted(value, "star"),
      "aria-label": counted(value, "star"),
      "aria-pressed": value === given,
      "data-part": `stars ${value}`,
      click: firstClick(() => choose(value)),
      pointerenter: () => light(value),
      focus: () => {
        for (const other of buttons) other.tabIndex = other === button ? 0 : -1;
        if (button.matches(":focus-visible")) light(value);
      },
    });
    button.style.setProperty("--before", Math.ceil(value) - 1);
    return button;
  });

  function keydown(event) {
    if (!Object.hasOwn(STEPS, event.key)) return;
    event.preventDefault();
    const place = buttons.indexOf(event.target) + STEPS[event.key];
    buttons[Math.max(0, Math.min(buttons.length - 1, place))].focus();
  }

  const light = (value) => group.style.setProperty("--lit", value);
  const rest = () => light(given ?? 0);
  const name = `Rate ${title}${given ? `, now ${counted(given, "star")}` : ""}`;
  const group = element(
    "div",
    { class: "stars", role: "toolbar", "aria-label": name, keydown, pointerleave: rest, focusout: rest },
    ...buttons,
  );
  rest();
  return group;
}
