// People, as a coloured initial and as a line of names.

import { element, isolated } from "../core/dom.js";
import { counted, listed } from "../core/words.js";
import { paletteOf } from "./colours.js";

// More names than this are hard to read at a glance.
const NAMED = 3;

/** A member with no name goes by the start of their id. No name can look like that. */
const isId = (name) => /^[0-9a-f]{8}$/.test(name);

export function avatar(name) {
  const initial = isId(name) ? "#" : (name.match(/[\p{L}\p{N}]/u)?.[0] ?? "?").toUpperCase();
  return element("span", { class: "avatar", "data-palette": paletteOf(name), "data-initial": initial, "aria-hidden": true });
}

/** Such as "Ann, Ben and 2 others like it", after their initials. */
export function faces(names) {
  const named = names.filter((name) => !isId(name));
  const shown = names.length <= NAMED ? names : named.slice(0, NAMED - 1);
  const rest = names.length - shown.length;
  const parts = [...shown.map(isolated), rest > 0 && counted(rest, shown.length ? "other" : "nearby peer").replace(" ", "\u00a0")];
  const verb = element("span", { class: "verb" }, names.length === 1 ? "likes it" : "like it");
  return [
    element("span", { class: "faces" }, ...names.slice(0, NAMED).map(avatar)),
    element("span", {}, ...listed(parts.filter(Boolean)), " ", verb),
  ];
}
