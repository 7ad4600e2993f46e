// The page's copy of the person's ratings, and every change to them, each with its undo.
//
// A change shows at once and is saved in its turn, since a large store takes a while. If the
// daemon refuses it, the page goes back and says why.

import { get, post, upload } from "./api.js";
import { beat } from "./pulse.js";
import { attempt, tell } from "./toast.js";
import { counted } from "./words.js";

let ratings = new Map();
let queue = Promise.resolve();
const unsaved = new Set(); // of { item, shown }, where `shown` is null for a removal
const listeners = [];

/** Everything rated, seen or dismissed, oldest first. */
export function everything() {
  const all = new Map(ratings);
  for (const { item, shown } of unsaved) {
    if (!shown) all.delete(item);
    else if (all.has(item)) all.set(item, { ...all.get(item), ...shown });
  }
  return [...all.values()];
}

export const isUnsaved = (item) => [...unsaved].some((change) => change.item === item);

/** The listener gets `saved` if the store has changed, and the `item` if only one did. */
export const onChange = (listener) => listeners.push(listener);

export function changed({ saved = true, item } = {}) {
  for (const listener of listeners) listener({ saved, item });
  if (saved) beat();
}

/** One at a time, so that an older answer never lands on a newer one. */
function inTurn(work) {
  const done = queue.then(work);
  queue = done.catch(() => {});
  return done;
}

async function fetchAll() {
  ratings = new Map((await get("ratings", { all: true })).map((rating) => [rating.item, rating]));
}

export const load = () => inTurn(fetchAll);

// Each of these takes a rating or a recommendation, and gives whether the change was saved.

export const rate = (about, stars, isPrivate) =>
  change("rate", about, { stars, private: isPrivate }, { stars, dismissed: false }, `Gave ${about.title} ${counted(stars, "star")}.`);

export const dismiss = (about) => change("dismiss", about, {}, { dismissed: true }, `Dismissed ${about.title}.`);

export const remove = (about) => change("unrate", about, {}, null, `Removed ${about.title}.`);

export function setPrivate(about, isPrivate) {
  const words = `${about.title} is ${isPrivate ? "" : "no longer "}private.`;
  // "Peers can see" stays until the daemon says that they cannot.
  return change("private", about, { private: isPrivate }, { private: isPrivate }, words);
}

function change(route, { item, title }, fields, shown, words) {
  const entry = { item, shown };
  let restore = null;
  const saving = inTurn(async () => {
    try {
      restore = await save(route, { item, ...fields });
    } finally {
      unsaved.delete(entry);
      changed({ saved: restore !== null, item });
    }
  });
  const reverse = () => inTurn(async () => {
    if (!restore) return;
    await restore();
    await fetchAll();
    tell(`Undid the change to ${title}.`);
    changed();
  });
  unsaved.add(entry);
  tell(words, { reverse });
  changed({ saved: false });
  return attempt(() => saving);
}

/** Gives the function that takes the change back. */
async function save(route, body) {
  // A new name may turn out to mean an old rating, which undo must bring back and not remove.
  if (!ratings.has(body.item)) await fetchAll();
  const removed = route === "unrate" && (await exported(body.item));
  const after = await post(route, body);
  const { item } = after;
  const before = ratings.get(item);
  if (route === "unrate") ratings.delete(item);
  else ratings.set(item, after);

  return async () => {
    if (route === "unrate") return putBack(removed);
    if (!before) return post("unrate", { item });
    if (route === "private") return post("private", { item, private: before.private });
    if (before.stars !== null) {
      await post("rate", { item, stars: before.stars, private: before.private });
      return before.dismissed && post("dismiss", { item });
    }
    // Only an import can say "seen, with no stars".
    const record = await exported(item);
    await post("unrate", { item });
    return putBack({ ...record, stars: null, private: before.private, dismissed: before.dismissed });
  };
}

/** Only an export holds an item's ids and other titles. */
const exported = async (item) => (await get("export", { format: "json" })).find((record) => record.item === item);

const putBack = (record) => upload(JSON.stringify([record]), { name: "undo.json" });

addEventListener("beforeunload", (event) => unsaved.size && event.preventDefault());
