// Importing files, dropped or chosen. Each gets a card: its report, or what it still needs.

import { Problem, upload } from "./api.js";
import { $, element } from "./dom.js";
import { changed } from "./library.js";
import { describe } from "./report.js";

// An error that a flag would mend ends by naming it. Here a field stands for the flag.
const FLAG = /(?:, as in| Try) --(scale|user|encoding) (.+)\.$/;
const FIELDS = {
  scale: ["Ratings are out of", { type: "number", min: 1, step: "any" }],
  user: ["Whose ratings to take", {}],
  encoding: ["Encoding", {}],
};

async function importAll(files, folders = []) {
  location.hash = "#/ratings";
  $("reports").replaceChildren();
  for (const name of folders) {
    const words = "This is a folder. Compress it into a zip, and drop that.";
    fill(addCard(), `Could not import ${name}`, "failed", element("p", {}, words));
  }
  const options = { private: $("import-private").checked };
  for (const file of files) await importOne(addCard(), file, options);
}

async function importOne(card, file, options) {
  fill(card, `Reading ${file.name}…`, "busy", element("progress", { "aria-label": "Importing" }));
  try {
    const [heading, ...details] = describe(await upload(file, { name: file.name, ...options }), options.private);
    fill(card, heading, "done", ...details);
    $("naming").open = false; // on a phone it would push the new ratings out of sight
    changed();
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    const [, needed, example] = problem.message.match(FLAG) ?? [];
    const words = problem.message.replace(FLAG, ".").replace(/\.\.$/, ".").replace(", and --user.", ".");
    // Only a scale can be guessed. A guessed user would import a stranger's ratings.
    const values = needed ? { [needed]: needed === "scale" ? example : "", ...options } : options;
    const form = retryForm(values, { [needed]: example }, (given) => importOne(card, file, given));
    fill(card, `Could not import ${file.name}${form ? " yet" : ""}`, "failed", element("p", {}, words), form);
    card.querySelector("input")?.focus();
  }
}

function retryForm(values, examples, retry) {
  const labels = Object.entries(FIELDS)
    .filter(([name]) => name in values)
    .map(([name, [words, attributes]]) => {
      const placeholder = examples[name] ? `Such as ${examples[name]}` : "";
      const input = element("input", { ...attributes, name, value: values[name], placeholder, required: "" });
      return element("label", {}, words, input);
    });
  const submit = (event) => {
    event.preventDefault();
    retry({ ...values, ...Object.fromEntries(new FormData(event.target)) });
  };
  const button = element("button", { class: "primary" }, "Import");
  return labels.length > 0 && element("form", { class: "field", submit }, ...labels, button);
}

function addCard() {
  const card = $("reports").appendChild(element("div"));
  scrollTo(0, 0);
  return card;
}

function fill(card, heading, state, ...details) {
  const click = () => {
    card.remove();
    $("choose").focus({ preventScroll: true });
  };
  const close = element("button", { class: "plain close", "aria-label": "Close the report", click }, "×");
  card.className = `card report ${state}`;
  card.replaceChildren(element("h2", {}, heading), ...details.filter(Boolean), close);
}

$("choose").addEventListener("click", () => $("files").click());
$("files").addEventListener("change", () => {
  const files = [...$("files").files];
  $("files").value = ""; // so that the same file can be chosen again
  if (files.length) importAll(files);
});

const holdsFiles = (event) => !$("app").hidden && event.dataTransfer.types.includes("Files");
const showTarget = (on) => document.body.classList.toggle("dropping", on);

addEventListener("dragover", (event) => {
  if (!holdsFiles(event)) return;
  event.preventDefault();
  showTarget(true);
});
addEventListener("dragleave", (event) => event.relatedTarget || showTarget(false));
addEventListener("drop", (event) => {
  if (!holdsFiles(event)) return;
  event.preventDefault();
  showTarget(false);
  const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry());
  const folders = entries.filter((entry) => entry?.isDirectory).map((entry) => entry.name);
  importAll([...event.dataTransfer.files].filter((file) => !folders.includes(file.name)), folders);
});
