// The "Watchlist" view.

import { get, newestOnly } from "../../core/api.js";
import { $, write } from "../../core/dom.js";
import { onChange } from "../../core/library.js";
import { choose, place } from "../../core/place.js";
import { counted } from "../../core/words.js";
import { showCards } from "../../parts/card.js";
import { showCompanions } from "../../parts/chips.js";
import { loadRadarr } from "./lists-out.js";

const BATCH = 40;

const fetchList = newestOnly((query) => get("watchlist", query));
let entries = [];
let shown = BATCH;
let isDue = true;

export async function update(status, afresh) {
  if (!afresh && !isDue) return;
  isDue = false;
  const { choices } = place();
  const companions = choices.getAll("with");
  const sort = companions.length ? "fit" : choices.get("sort");
  $("sort").value = sort ?? "";
  showCompanions($("watchlist-companions"), await get("peers", { all: true }));
  if (companions.length) $("watchlist-tools").hidden = false;
  const [found, hasAddress] = await Promise.all([fetchList({ sort, with: companions }), loadRadarr()]);
  if (!found) return;
  entries = found;
  if (afresh) shown = BATCH;
  $("lists-out").hidden = !entries.length && !hasAddress;
  draw();
}

function draw() {
  showCards($("watchlist"), entries.slice(0, shown), { wanted: true });
  write($("watchlist-lead"), `${entries.length ? `${counted(entries.length, "title")} saved. ` : ""}Your friends cannot see this list.`);
  $("more-wanted").hidden = entries.length <= shown;
  $("no-watchlist").hidden = entries.length > 0;
  $("watchlist-tools").hidden = !entries.length;
}

$("sort").addEventListener("change", () => choose({ sort: $("sort").value || null, with: null }));
$("more-wanted").addEventListener("click", () => {
  shown += BATCH;
  draw();
});
onChange(({ saved, item }) => {
  isDue ||= saved;
  if ($("watchlist-view").hidden) return;
  entries = entries.filter((entry) => entry.item !== item);
  draw();
});
