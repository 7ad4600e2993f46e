// What a person can do with an item. Each says what it did, offers to undo it, and gives whether
// it was saved. `about` is anything with an `item` and a `title`.

import { change } from "../core/library.js";
import { counted } from "../core/words.js";
import { stars } from "./stars.js";
import { attempt, tell } from "./toast.js";

function announce(about, { saving, undo }, words, extra) {
  const reverse = async () => {
    await undo();
    tell(`Undid the change to ${about.title}.`);
  };
  tell(words, { reverse, extra });
  return attempt(() => saving);
}

function rating({ item }, value, isPrivate) {
  return change("rate", item, { stars: value, private: isPrivate }, { stars: value, dismissed: false });
}

const gave = (about, value) => `Gave ${about.title} ${counted(value, "star")}.`;

export const rate = (about, value, isPrivate) => announce(about, rating(about, value, isPrivate), gave(about, value));

export function markSeen(about) {
  const seen = change("seen", about.item, {}, { dismissed: false });
  const rateToo = (value) => {
    const rated = rating(about, value);
    announce(about, { saving: rated.saving, undo: () => rated.undo().then(seen.undo) }, gave(about, value));
  };
  return announce(about, seen, `Seen ${about.title}. How was it?`, stars(about.title, null, rateToo));
}

export const dismiss = (about) =>
  announce(about, change("dismiss", about.item, {}, { dismissed: true }), `${about.title} will not be offered again.`);

export const remove = (about) => announce(about, change("unrate", about.item, {}, null), `Removed ${about.title}.`);

export const want = (about) => announce(about, change("want", about.item), `${about.title} is on your watchlist.`);

export const unwant = (about) => announce(about, change("unwant", about.item), `Took ${about.title} off your watchlist.`);

export function setPrivate(about, isPrivate) {
  // "Friends can see" stays until the daemon says that they cannot.
  const made = change("private", about.item, { private: isPrivate }, { private: isPrivate });
  return announce(about, made, `${about.title} is ${isPrivate ? "" : "no longer "}private.`);
}
