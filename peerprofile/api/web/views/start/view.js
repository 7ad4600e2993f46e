// A start with no export: well-known films to rate, beside a list that improves with each.

import { get, newestOnly } from "../../core/api.js";
import { $, element, isolated, showEach, write } from "../../core/dom.js";
import { everything, onChange } from "../../core/library.js";
import { counted } from "../../core/words.js";
import { rate } from "../../parts/actions.js";
import { cover } from "../../parts/cover.js";
import { stars } from "../../parts/stars.js";

const BATCH = 12;
const MOST = 240;
const PICKS = 8;
const ENOUGH_LIKES = 5;

const recommend = newestOnly(() => get("recommendations", { n: PICKS }));
let films = [];
let first = 0;
let isDue = true;

export async function update(status, afresh) {
  const advice = status.likes < ENOUGH_LIKES ? `About ${ENOUGH_LIKES} make a good start.` : "Each one more helps.";
  write($("start-progress"), `${counted(status.likes, "like")}. ${advice}`);
  await Promise.all([afresh && loadFilms(), (afresh || isDue) && loadPicks()]);
}

async function loadFilms() {
  [films, first] = [await get("starter", { n: MOST }), 0];
  draw();
}

async function loadPicks() {
  isDue = false;
  const answer = await recommend();
  if (!answer) return;
  showEach($("picks-so-far"), answer.items.map(({ title }) => title), (title) => element("li", {}, isolated(title)));
  $("start-crowd").hidden = answer.items.length > 0;
}

/** A rated film stays where it is, so that the next tap lands where the eye already went. */
function draw() {
  const given = new Map(everything().map((rating) => [rating.item, rating.stars]));
  const shown = films.slice(first, first + BATCH).map((film) => ({ ...film, stars: given.get(film.item) ?? null }));
  showEach($("starters"), shown, (film) =>
    element("li", { class: "pick" }, cover(film), stars(film.title, film.stars, (value) => rate(film, value))),
  );
  $("no-starters").hidden = shown.length > 0;
  $("other-starters").hidden = !shown.length;
}

$("other-starters").addEventListener("click", () => {
  first += BATCH;
  draw();
  scrollTo(0, 0);
  $("starters").querySelector("[tabindex='0']")?.focus({ preventScroll: true });
});
onChange(({ saved }) => {
  isDue ||= saved;
  if (!$("start-view").hidden) draw();
});
