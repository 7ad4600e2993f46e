// Where the person is: a view and its choices. Both are in the address, so Back undoes a choice.

import { queryString } from "./api.js";

export function place() {
  const [, view = "", query = ""] = location.hash.match(/^#\/([^?]*)\??(.*)$/) ?? [];
  return { view, choices: new URLSearchParams(query) };
}

export const linkTo = (view, choices = {}) => `#/${view}?${queryString(choices)}`.replace(/\?$/, "");

/** The present place, with some choices replaced. */
export function linkWith(changes) {
  const { view, choices } = place();
  const present = Object.fromEntries([...choices.keys()].map((name) => [name, choices.getAll(name)]));
  return linkTo(view, { ...present, ...changes });
}

export function choose(changes) {
  location.hash = linkWith(changes);
}

/** For a choice that can repeat, such as a genre. */
export function toggle(name, value) {
  const chosen = place().choices.getAll(name);
  choose({ [name]: chosen.includes(value) ? chosen.filter((other) => other !== value) : [...chosen, value] });
}
