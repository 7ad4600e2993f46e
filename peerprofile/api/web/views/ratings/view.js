// The "My ratings" view. It searches all of them, and draws one page.

import { $, element, isolated, outsideLink, rowButton, showEach, write } from "../../core/dom.js";
import { everything, load, onChange } from "../../core/library.js";
import { linkTo, place } from "../../core/place.js";
import { capital, counted, number } from "../../core/words.js";
import { rate, remove, setPrivate } from "../../parts/actions.js";
import { saveFile } from "../../parts/handing.js";
import { stars } from "../../parts/stars.js";
import { attempt } from "../../parts/toast.js";
import "./naming.js";

const PAGE = 50;
const FILTERS = {
  all: () => true,
  shared: (rating) => rating.shared,
  private: (rating) => rating.private,
  dismissed: (rating) => rating.dismissed,
  seen: (rating) => rating.stars === null && !rating.dismissed,
};
const alphabet = new Intl.Collator(undefined, { numeric: true });
const ORDERS = {
  newest: () => 0,
  stars: (a, b) => (b.stars ?? 0) - (a.stars ?? 0),
  title: (a, b) => alphabet.compare(a.title, b.title),
};

const searchable = new Map();
let loadedAt = null; // the status's counts at the last load
let page = 0;

export async function update(status, afresh) {
  const seen = `Friends can see ${counted(status.shared, "like")}, without stars or dates.`;
  const promise = "Ratings stay on this computer. Friends see only what you rated highly, without stars or dates.";
  write($("ratings-lead"), status.ratings ? `${counted(status.ratings, "rating")}. ${seen}` : promise);
  if (afresh && place().choices.get("at") === "naming") $("naming").open = true;
  const counts = [status.ratings, status.likes, status.shared].join();
  if (!afresh && counts === loadedAt) return;
  loadedAt = counts;
  await load();
  $("ratings-loading").hidden = true;
  draw();
}

function fold(text) {
  return text.normalize("NFKD").replace(/[\p{M}'’]/gu, "").toLowerCase();
}

function matching(ratings) {
  const words = fold($("search").value).split(/\s+/).filter(Boolean);
  const hasWords = ({ title }) => {
    if (!searchable.has(title)) searchable.set(title, fold(title));
    return words.every((word) => searchable.get(title).includes(word));
  };
  const shown = ratings.filter(FILTERS[$("show").value]);
  return (words.length ? shown.filter(hasWords) : shown).reverse().sort(ORDERS[$("order").value]);
}

function draw() {
  if (!$("ratings-loading").hidden) return;
  const all = everything();
  const found = matching(all);
  const pages = Math.max(1, Math.ceil(found.length / PAGE));
  page = Math.max(0, Math.min(page, pages - 1));
  const shown = found.slice(page * PAGE, (page + 1) * PAGE);
  showEach($("ratings"), shown, row);

  $("ratings-tools").hidden = $("ratings-foot").hidden = !all.length;
  $("no-ratings").hidden = all.length > 0;
  $("no-match").hidden = found.length > 0 || !all.length;
  $("search-all").href = linkTo("search", { q: $("search").value.trim() });
  const range = `${number(page * PAGE + 1)} to ${number(page * PAGE + shown.length)} of ${number(found.length)}`;
  write($("page-place"), pages > 1 ? range : counted(found.length, "item"));
  $("pages").hidden = pages === 1;
  $("previous").disabled = page === 0;
  $("next").disabled = page === pages - 1;
}

const tag = (words, tone = "") => element("span", { class: `tag ${tone}` }, words);

function row(rating) {
  const { title, kind, url } = rating;
  const privacy = rating.private ? "Allow sharing" : "Make private";
  return element(
    "li",
    {},
    element(
      "div",
      { class: "about title" },
      outsideLink(url, isolated(title)),
      !["film", "other"].includes(kind) && tag(capital(kind)),
      rating.shared && tag("Friends can see", "shared"),
      rating.private && tag("Private", "private"),
      rating.dismissed && tag("Not for me"),
      FILTERS.seen(rating) && tag("Seen"),
    ),
    element(
      "div",
      { class: "actions" },
      stars(title, rating.stars, (value) => rate(rating, value)),
      rowButton("private", `${privacy}: ${title}`, () => setPrivate(rating, !rating.private), privacy),
      rowButton("remove", `Remove ${title}`, () => remove(rating), "Remove"),
    ),
  );
}

for (const id of ["search", "show", "order"]) {
  $(id).addEventListener("input", () => {
    page = 0;
    draw();
  });
}
for (const [id, step] of [["previous", -1], ["next", 1]]) {
  $(id).addEventListener("click", () => {
    page += step;
    draw();
    $("ratings-tools").scrollIntoView();
    $("ratings").querySelector("a, [tabindex='0']").focus({ preventScroll: true });
  });
}
for (const button of document.querySelectorAll("[data-export]")) {
  const format = button.dataset.export;
  button.addEventListener("click", () => attempt(() => saveFile(`peerprofile-ratings.${format}`, "export", { format })));
}
onChange(({ saved }) => {
  // One change can also alter which other likes are shared.
  if (saved) loadedAt = null;
  if (!$("ratings-view").hidden) draw();
});
