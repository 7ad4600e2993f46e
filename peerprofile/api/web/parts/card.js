// An item as a card: its cover, who likes it and why, and one tap for each thing to do with it.

import { element, firstClick, icon, isolated, rowButton, showEach } from "../core/dom.js";
import { isUnsaved } from "../core/library.js";
import { linkTo, linkWith, place } from "../core/place.js";
import { counted, listed, withoutYear } from "../core/words.js";
import { dismiss, markSeen, unwant, want } from "./actions.js";
import { cover } from "./cover.js";
import { showDetails } from "./details.js";
import { faces } from "./people.js";
import { tell } from "./toast.js";

// A card has room for two of the likes that explain it. Its details have them all.
const REASONS = 2;

/** Leaves out what was just acted on. Without its score, a card that looks the same stays in place. */
export function showCards(grid, entries, marks = {}) {
  const shown = entries.filter(({ item }) => !isUnsaved(item));
  showEach(grid, shown.map(({ score, ...entry }) => ({ ...entry, ...marks })), card);
}

/** Besides the API's fields, an entry may be `wanted`, or `known` with its `stars`. */
export function card(entry) {
  const { title, wanted, known } = entry;
  return element(
    "li",
    { class: "pick" },
    cover(entry, () => showDetails(entry)),
    !known && wantButton(entry),
    element("div", { class: "why" }, ...why(entry)),
    element(
      "div",
      { class: "verdicts" },
      !known && rowButton("seen", `Seen it: ${title}`, () => markSeen(entry), icon("seen"), "Seen it"),
      !known && !wanted && rowButton("dismiss", `Not for me: ${title}`, () => dismiss(entry), icon("no"), "Not for me"),
      rowButton("like", `More like this: ${title}`, () => moreLike(entry), icon("more"), "More like"),
    ),
  );
}

function wantButton(entry) {
  const [name, act, picture, label] = entry.wanted
    ? [`Wanted. Take ${entry.title} off the watchlist`, unwant, "tick", "Wanted"]
    : [`Want ${entry.title}`, want, "plus", "Want"];
  const attributes = { class: `want ${picture}`, "data-part": "want", "aria-label": name, click: firstClick(() => act(entry)) };
  return element("button", attributes, icon(picture), label);
}

function why(entry) {
  const { liked_by: fans = [], suits = [], because = [], crowd, reason, known, stars, title } = entry;
  const likes = because.slice(0, REASONS).map((like) => isolated(brief(like, [title, ...because])));
  const verdict = stars ? `You gave it ${counted(stars, "star")}` : "You have seen it";
  return [
    fans.length > 0 && element("p", { class: "fans" }, ...faces(fans)),
    !fans.length && crowd && element("p", { class: "crowd" }, icon("friends"), `${counted(crowd.likes, "fan")} in ${crowd.label}`),
    // The watchlist's entries have a reason in words alone.
    !fans.length && !crowd && !suits.length && reason && element("p", { class: "because" }, reason),
    suits.length > 0 && element("p", { class: "suits" }, "Suits ", ...listed(suits.map(isolated))),
    !suits.length && likes.length > 0 && element("p", { class: "because" }, "Because you like ", ...listed(likes)),
    known && element("p", { class: "suits" }, verdict),
  ];
}

/** A reason reads better without years, unless only the year tells two titles apart. */
function brief(title, neighbours) {
  const bare = withoutYear(title);
  return neighbours.some((other) => other !== title && withoutYear(other) === bare) ? title : bare;
}

function moreLike({ item, title }) {
  const from = location.hash;
  location.hash = place().view === "" ? linkWith({ like: item }) : linkTo("", { like: item });
  if (location.hash === from) return;
  // Moving to another view clears the toast, so this waits for the move.
  const announce = () => {
    scrollTo(0, 0);
    tell(`Showing more like ${title}.`, { reverse: () => (location.hash = from) });
  };
  addEventListener("hashchange", announce, { once: true });
}
