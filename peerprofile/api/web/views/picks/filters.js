// The chips above the list, and the query that they stand for.

import { get } from "../../core/api.js";
import { $, element, showEach } from "../../core/dom.js";
import { choose, linkTo, place } from "../../core/place.js";
import { KINDS } from "../../core/words.js";
import { showChips, showCompanions } from "../../parts/chips.js";

const GENRES_AT_FIRST = 7;
const FILTERS = ["like", "kind", "since", "until", "genre", "lesser_known", "available"];
const DECADES = [2020, 2010, 2000, 1990, 1980, 1970];
// A value is "since-until".
const YEARS = [
  ["-", "Any year"],
  ["2015-", "Since 2015"],
  ["2000-", "Since 2000"],
  ...DECADES.map((year) => [`${year}-${year + 9}`, `${year}s`]),
  ["-1969", "Before 1970"],
];

let members = [];
let genres = [];
let hasServer = false;
let showsAllGenres = false;

/** The API's parameters for what is chosen. The address uses the same names. */
export function chosenQuery() {
  const { choices } = place();
  const query = Object.fromEntries([...FILTERS, "with", "from"].map((name) => [name, choices.getAll(name)]));
  // Its chip is there only on a movie night, and a choice that cannot be seen must not count.
  return { ...query, rewatch: choices.has("with") ? choices.get("rewatch") : null };
}

export const isFiltered = () => FILTERS.some((name) => place().choices.has(name));

export async function loadFilters(status) {
  hasServer = (status.sources ?? []).some(({ service }) => ["jellyfin", "plex"].includes(service));
  showFilters();
  [members, genres] = await Promise.all([get("peers", { all: true }), get("genres", { kind: place().choices.get("kind") })]);
  showFilters();
}

function showFilters() {
  const { choices } = place();
  const switches = (...pairs) => pairs.filter(Boolean).map(([name, label]) => ({ name, value: "true", label }));
  showCompanions($("companions"), members);
  showChips($("rewatch"), switches(choices.has("with") && ["rewatch", "Rewatch is fine"]));
  showChips($("likes"), choices.getAll("like").map((value) => ({ name: "like", value, label: `Like ${value}` })));
  const available = (hasServer || choices.has("available")) && ["available", "On my server"];
  showChips($("switches"), switches(available, ["lesser_known", "Lesser-known"]));

  const common = genres.slice(0, showsAllGenres ? Infinity : GENRES_AT_FIRST).map(({ genre }) => genre);
  const offered = [...new Set([...common, ...choices.getAll("genre")])];
  showChips($("genres"), offered.map((value) => ({ name: "genre", value, label: value })));
  $("all-genres").hidden = common.length === genres.length;

  const years = `${choices.get("since") ?? ""}-${choices.get("until") ?? ""}`;
  const ranges = YEARS.some(([value]) => value === years) ? YEARS : [...YEARS, [years, years]];
  showEach($("years"), ranges, ([value, label]) => element("option", { value }, label));
  $("years").value = years;
  $("kind").value = choices.get("kind") ?? "";
  $("from").value = choices.get("from") ?? "";
  for (const menu of [$("years"), $("kind")]) menu.classList.toggle("chosen", menu.selectedIndex > 0);
  $("clear-filters").hidden = !isFiltered();
  $("clear-filters").href = linkTo("", { with: choices.getAll("with") });
}

$("kind").append(...Object.entries(KINDS).map(([value, label]) => element("option", { value }, label)));
$("kind").addEventListener("change", () => choose({ kind: $("kind").value || null, genre: null }));
$("from").addEventListener("change", () => choose({ from: $("from").value || null }));
$("years").addEventListener("change", () => {
  const [since, until] = $("years").value.split("-").map((year) => year || null);
  choose({ since, until });
});
$("all-genres").addEventListener("click", () => {
  showsAllGenres = true;
  showFilters();
  $("genres").children[GENRES_AT_FIRST].firstChild.focus();
});
