// All that is known of an item, and its stars, for a person who taps its cover.

import { element, isolated, outsideLink } from "../core/dom.js";
import { rate } from "./actions.js";
import { cover } from "./cover.js";
import { showDialog } from "./dialog.js";
import { avatar } from "./people.js";
import { stars } from "./stars.js";

export function showDetails(entry) {
  const { title, url, reason, genres = [], liked_by: fans = [] } = entry;
  const give = (value) => {
    dialog.close();
    rate(entry, value);
  };
  const facts = element(
    "div",
    { class: "stack" },
    genres.length > 0 && element("p", { class: "quiet" }, genres.join(", ")),
    reason && element("p", {}, reason),
    fans.length > 0 && element("ul", { class: "all-fans" }, ...fans.map((fan) => element("li", {}, avatar(fan), isolated(fan)))),
    element("div", {}, element("p", { class: "quiet" }, "Your rating"), stars(title, entry.stars ?? null, give)),
    url && outsideLink(url, "Read about it"),
  );
  const dialog = showDialog(title, element("div", { class: "details" }, cover(entry), facts));
}
