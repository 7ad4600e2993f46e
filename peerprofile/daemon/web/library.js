// The page's copy of the person's ratings, and every change to them, each with its undo.

import { get, post, upload } from "./api.js";
import { beat } from "./pulse.js";
import { attempt, tell } from "./toast.js";
import { counted } from "./words.js";

let ratings = new Map();
let queue = Promise.resolve();
const listeners = [];

/** Everything rated, seen or dismissed, oldest first. */
export const everything = () => [...ratings.values()];

/** The listener gets the item that changed, or nothing when many may have. */
export const onChange = (listener) => listeners.push(listener);

export function changed(item) {
  for (const listener of listeners) listener(item);
  beat();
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

export const rate = (item, stars, isPrivate) =>
  change("rate", { item, stars, private: isPrivate }, (r) => `Gave ${r.title} ${counted(stars, "star")}.`);

export const dismiss = (item) => change("dismiss", { item }, (r) => `Dismissed ${r.title}.`);

export const remove = (item) => change("unrate", { item }, (r) => `Removed ${r.title}.`);

export const setPrivate = (item, isPrivate) =>
  change("private", { item, private: isPrivate }, (r) => `${r.title} is ${isPrivate ? "" : "no longer "}private.`);

function change(route, body, describe) {
  return attempt(() => inTurn(async () => {
    // A new name may turn out to mean an old rating, which undo must bring back and not remove.
    if (!ratings.has(body.item)) await fetchAll();
    const after = await post(route, body);
    const before = ratings.get(after.item);
    if (route === "unrate") ratings.delete(after.item);
    else ratings.set(after.item, after);
    tell(describe(after), { reverse: () => inTurn(() => restore(route, before, after)) });
    changed(after.item);
  }));
}

async function restore(route, before, { item, title }) {
  if (!before) {
    await post("unrate", { item });
  } else if (route === "private") {
    await post("private", { item, private: before.private });
  } else if (route === "rate" && before.stars !== null) {
    await post("rate", { item, stars: before.stars, private: before.private });
    if (before.dismissed) await post("dismiss", { item });
  } else {
    // Only an import can say "seen, with no stars", or give an item its id again.
    if (route !== "unrate") await post("unrate", { item });
    await upload(asExport(before), { name: "undo.json" });
  }
  await fetchAll();
  tell(`Undid the change to ${title}.`);
  changed();
}

function asExport(rating) {
  return JSON.stringify([rating]);
}
