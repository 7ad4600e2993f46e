// The forms by which a person answers an import's question, or corrects its guess. Each field
// stands for one of the command's flags.

import { element, onSubmit } from "../../core/dom.js";
import { KINDS } from "../../core/words.js";

const LABELS = {
  user: "Whose ratings to take",
  scale: "Ratings are out of",
  encoding: "Encoding",
  kind: "The items are",
  title_column: "Title column",
  rating_column: "Rating column",
  year_column: "Year column",
  author_column: "Author column",
  id_column: "Id column",
};
// An encoding is the one need that comes as a plain error.
const ENCODING = /as in --encoding (\S+)\.$/;

export const withoutFlags = (message) =>
  message.replace(/, as in --.*$/, ".").replace(/ Name them with --.*$/, " Say which is which.").replace(/ for --[a-z-]+\./, ".");

/** The form for a refused import, or null if no answer would help. */
export function askAbout({ error, question }, options, retry) {
  if (!question) {
    const example = error.match(ENCODING)?.[1];
    const needsOne = example || (options.encoding && /encoding/.test(error));
    return needsOne ? form([typed("encoding", { placeholder: `Such as ${example ?? "cp1251"}` })], "Import", retry) : null;
  }
  const { option, choices, headings, rows } = question;
  const columns = () => [
    menu("title_column", choices),
    menu("rating_column", choices),
    menu("year_column", choices, "None"),
    menu("author_column", choices, "None"),
    kindMenu("", "Not stated"),
  ];
  const single = () => {
    if (option === "scale") return scaleField(choices[0]);
    return choices.length ? menu(option, choices) : typed(option);
  };
  const fields = option === "columns" ? columns() : [single()];
  return element("div", { class: "stack" }, rows.length > 0 && sampleTable(headings, rows), form(fields, "Import", retry));
}

/** The form that changes what an import guessed, or null if it guessed nothing. */
export function correction({ guesses, held_back: heldBack }, isUndoable, redo) {
  const guessed = new Map(guesses.map(({ option, value }) => [option, value]));
  const fields = [
    (guessed.has("kind") || heldBack.length > 0) && kindMenu(guessed.get("kind") ?? "film"),
    guessed.has("scale") && scaleField(guessed.get("scale")),
    guessed.has("rating_column") && typed("rating_column", { value: guessed.get("rating_column") }),
  ].filter(Boolean);
  if (!fields.length) return null;
  const heading = element("p", {}, "If a guess is wrong, change it here.");
  return element("div", { class: `stack ${isUndoable ? "undoes" : ""}` }, heading, form(fields, "Import again", redo, ""));
}

function form(fields, action, send, style = "primary") {
  const made = element("form", { class: "answers" }, ...fields, element("button", { class: style }, action));
  return onSubmit(made, () => send(Object.fromEntries([...new FormData(made)].filter(([, value]) => value !== ""))));
}

const labelled = (control) => element("label", {}, LABELS[control.name] ?? control.name, control);
const typed = (name, attributes = {}) => labelled(element("input", { name, required: "", ...attributes }));
const scaleField = (value) => typed("scale", { type: "number", min: 1, step: "any", value });

/** Nothing is chosen at first: a guessed user would import a stranger's ratings. */
function menu(name, choices, none = null) {
  const options = choices.map((value) => element("option", { value }, String(value)));
  return labelled(element("select", { name, required: none ? null : "" }, element("option", { value: "" }, none ?? "Choose…"), ...options));
}

function kindMenu(chosen, none = null) {
  const kinds = [...(none ? [["", none]] : []), ...Object.entries(KINDS)];
  const options = kinds.map(([value, label]) => element("option", { value, selected: value === chosen ? "" : null }, label));
  return labelled(element("select", { name: "kind" }, ...options));
}

function sampleTable(headings, rows) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const table = element("table", {}, element("thead", {}, row("th", headings)), element("tbody", {}, ...rows.map((cells) => row("td", cells))));
  return element("div", { class: "sample", tabindex: 0, role: "region", "aria-label": "The first rows" }, table);
}
