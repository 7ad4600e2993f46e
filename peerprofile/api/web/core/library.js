// The page's copy of the person's ratings, and every change to them or to the watchlist.
//
// A change shows at once and is saved in its turn, since a large store takes a while. If the
// daemon refuses it, the page goes back.

import { get, post, upload } from "./api.js";
import { beat } from "./pulse.js";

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

/** The listener gets `saved` if the store has changed, and the `item` if a change to one was saved. */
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

/**
 * Starts a change, and gives `{ saving, undo }`. `shown` is what it does to a rating's row:
 * the fields that change, or null if the row goes.
 */
export function change(route, item, fields = {}, shown = {}) {
  const entry = { item, shown };
  let restore = null;
  const saving = inTurn(async () => {
    try {
      restore = await (["want", "unwant"].includes(route) ? saveWant(route, item) : save(route, { item, ...fields }));
    } finally {
      unsaved.delete(entry);
      changed(restore ? { item } : { saved: false });
    }
  });
  const undo = () => inTurn(async () => {
    if (!restore) return;
    await restore();
    changed();
  });
  unsaved.add(entry);
  changed({ saved: false });
  return { saving, undo };
}

async function saveWant(route, item) {
  const want = (name) => post("want", { item: name, as_typed: true });
  if (route === "unwant") {
    await post("unwant", { item });
    return () => want(item);
  }
  const wasDismissed = ratings.get(item)?.dismissed;
  const wanted = await want(item);
  return async () => {
    await post("unwant", { item: wanted.item });
    if (wasDismissed) await post("dismiss", { item });
  };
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

  const restore = async () => {
    if (route === "unrate") return putBack(removed);
    if (!before) return post("unrate", { item });
    if (route === "private") return post("private", { item, private: before.private });
    if (before.stars !== null) {
      await post("rate", { item, stars: before.stars, private: before.private });
      return before.dismissed && post("dismiss", { item });
    }
    if (route !== "rate") return post(before.dismissed ? "dismiss" : "seen", { item });
    // Only an import can take the stars away and keep the item's ids.
    const record = await exported(item);
    await post("unrate", { item });
    return putBack({ ...record, stars: null, private: before.private, dismissed: before.dismissed });
  };
  return () => restore().then(fetchAll);
}

/** Only an export holds an item's ids and other titles. */
const exported = async (item) => (await get("export", { format: "json" })).find((record) => record.item === item && !record.wanted);

function putBack(record) {
  dispatchEvent(new Event("importing"));
  return upload("import", JSON.stringify([record]), { name: "undo.json" });
}

addEventListener("beforeunload", (event) => unsaved.size && event.preventDefault());
