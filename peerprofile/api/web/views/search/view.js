// The search box in the header, and the view of what it finds in the crowds' catalogue.

import { get, newestOnly } from "../../core/api.js";
import { $, onSubmit, showEach, write } from "../../core/dom.js";
import { everything, load, onChange } from "../../core/library.js";
import { linkTo, place } from "../../core/place.js";
import { card } from "../../parts/card.js";

const RESULTS = 20;
const PAUSE_MILLISECONDS = 200;

const box = $("find");
const search = newestOnly(async (q) => (q ? get("catalogue", { q, n: RESULTS }) : []));
let found = [];
let wanted = null; // the watchlist's items, or null while they and the ratings may be old
let timer;

export async function update(status, afresh) {
  if (!afresh && wanted) return;
  const q = place().choices.get("q") ?? "";
  if (document.activeElement !== box) box.value = q;
  const [answer] = await Promise.all([search(q), wanted ?? loadOwn()]);
  if (!answer) return;
  found = answer;
  write($("search-lead"), !q ? "Type a title." : `${found.length ? "The nearest titles to" : "Nothing is called"} “${q}”.`);
  draw();
  $("no-catalogue").hidden = found.length > 0 || (await get("crowds")).crowds.length > 0;
}

async function loadOwn() {
  const [watchlist] = await Promise.all([get("watchlist"), load()]);
  wanted = new Set(watchlist.map(({ item }) => item));
}

function draw() {
  const own = new Map(everything().filter(({ dismissed }) => !dismissed).map((rating) => [rating.item, rating]));
  const marks = ({ item }) => ({ wanted: wanted?.has(item), known: own.has(item), stars: own.get(item)?.stars });
  showEach($("found"), found.map((entry) => ({ ...entry, ...marks(entry) })), card);
}

function go() {
  clearTimeout(timer);
  const link = linkTo("search", { q: box.value.trim() || null });
  // One step back leaves the search, however many letters were typed.
  if (place().view === "search") location.replace(link);
  else if (box.value.trim()) location.hash = link;
}

onSubmit($("find-form"), go);
box.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(go, PAUSE_MILLISECONDS);
});
addEventListener("hashchange", () => {
  if (place().view === "search") return;
  clearTimeout(timer);
  [box.value, wanted] = ["", null];
});
addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input, select")) return;
  event.preventDefault();
  box.focus();
});
onChange(({ saved }) => saved && (wanted = null));
