// An item's cover: its title on a pattern of its own, and its poster once there is one.

import { element, isolated } from "../core/dom.js";
import { capital, withoutYear } from "../core/words.js";
import { motifOf, paletteOf } from "./colours.js";
import { posterFor } from "./posters.js";

/** `open`, if given, makes the whole cover a button. */
export function cover(entry, open) {
  const { title, kind, genres = [] } = entry;
  const bare = withoutYear(title);
  const year = title.slice(bare.length + 2, -1);
  const facts = [!["film", "other"].includes(kind) && capital(kind), year, genres.slice(0, 2).join(", ")];
  const name = open ? element("button", { "data-part": "open", "aria-label": title, click: open }, isolated(bare)) : isolated(bare);
  return element(
    "div",
    { class: "cover", "data-palette": paletteOf(title), "data-motif": motifOf(title) },
    posterFor(entry),
    element("h3", { class: sizeOf(bare) }, name),
    element("p", { class: "facts" }, facts.filter(Boolean).join(" · ")),
  );
}

function sizeOf(title) {
  const longestWord = Math.max(...title.split(/[\s-]/).map((word) => word.length));
  if (title.length > 36 || longestWord > 13) return "long";
  return title.length > 16 || longestWord > 9 ? "medium" : "short";
}
