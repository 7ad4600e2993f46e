// The form that rates something by name. A year or an author lets peers' spellings match it.

import { $, showEach } from "./dom.js";
import { rate } from "./library.js";
import { stars } from "./stars.js";
import { tell } from "./toast.js";

const [title, kind, year, author] = ["title", "kind", "year", "author"].map((id) => $(`name-${id}`));
let given = null;

function choose(value) {
  given = value;
  showEach($("name-stars"), [given], () => stars("it", given, choose));
}

function showFields() {
  year.disabled = year.parentNode.hidden = !["film", "series"].includes(kind.value);
  author.disabled = author.parentNode.hidden = kind.value !== "book";
}

/** The item's name, as the local API reads it. */
function name() {
  const details = { film: year.value, series: `${year.value} series`, book: `book by ${author.value.trim()}` };
  return `${title.value.trim()} (${details[kind.value] ?? kind.value})`;
}

kind.addEventListener("change", showFields);
title.addEventListener("change", () => {
  const dated = title.value.match(/^(.*\S)\s*\(([12]\d{3})\)\s*$/);
  if (dated && !year.disabled) [, title.value, year.value] = dated;
});
$("name-form").addEventListener("submit", async (event) => {
  event.preventDefault();
  if (given === null) {
    tell("Choose how many stars.");
    $("name-stars").querySelector("[tabindex='0']").focus();
    // An unticked box must not share an item that is private already.
  } else if (await rate({ item: name(), title: title.value.trim() }, given, $("name-private").checked || undefined)) {
    title.value = year.value = author.value = "";
    choose(null);
    title.focus();
  }
});
choose(null);
showFields();
