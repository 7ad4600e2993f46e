// The form that rates or wants something by name. A year or a maker lets friends' spellings match it.

import { $, onSubmit, showEach } from "../../core/dom.js";
import { rate, want } from "../../parts/actions.js";
import { stars } from "../../parts/stars.js";
import { tell } from "../../parts/toast.js";

const DATED = ["film", "series", "game"];
const MADE = ["book", "album"];

const [title, kind, year, author] = ["title", "kind", "year", "author"].map((id) => $(`name-${id}`));
let given = null;

function choose(value) {
  given = value;
  showEach($("name-stars"), [given], () => stars("it", given, choose));
}

function showFields() {
  year.disabled = year.parentNode.hidden = !DATED.includes(kind.value);
  author.disabled = author.parentNode.hidden = !MADE.includes(kind.value);
}

/** The item, under the name that the local API reads. */
function typed() {
  let details = kind.value;
  if (DATED.includes(kind.value)) details = kind.value === "film" ? year.value : `${year.value} ${kind.value}`;
  if (MADE.includes(kind.value)) details = `${kind.value} by ${author.value.trim()}`;
  return { item: `${title.value.trim()} (${details})`, title: title.value.trim() };
}

function clear() {
  title.value = year.value = author.value = "";
  choose(null);
  title.focus();
}

kind.addEventListener("change", showFields);
title.addEventListener("change", () => {
  const dated = title.value.match(/^(.*\S)\s*\(([12]\d{3})\)\s*$/);
  if (dated && !year.disabled) [, title.value, year.value] = dated;
});
onSubmit($("name-form"), async () => {
  if (given === null) {
    tell("Choose how many stars.");
    $("name-stars").querySelector("[tabindex='0']").focus();
    // An unticked box must not share an item that is private already.
  } else if (await rate(typed(), given, $("name-private").checked || undefined)) {
    clear();
  }
});
$("name-want").addEventListener("click", async () => $("name-form").reportValidity() && (await want(typed())) && clear());
choose(null);
showFields();
