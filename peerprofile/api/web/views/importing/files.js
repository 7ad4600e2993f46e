// Importing files, dropped or chosen. Each gets a panel: its report, or what it still needs.

import { post, Problem, upload } from "../../core/api.js";
import { $, element, icon } from "../../core/dom.js";
import { changed } from "../../core/library.js";
import { counted } from "../../core/words.js";
import { attempt } from "../../parts/toast.js";
import { askAbout, correction, withoutFlags } from "./questions.js";
import { describe } from "./report.js";

const line = (words) => element("p", {}, words);

async function importAll(files, folders = []) {
  location.hash = "#/ratings";
  $("reports").replaceChildren();
  for (const name of folders) {
    fill(addPanel(), `Could not import ${name}`, "failed", line("This is a folder. Compress it into a zip, and drop that."));
  }
  const options = { private: $("import-private").checked };
  for (const file of files) await importOne(addPanel(), file, options);
}

async function importOne(panel, file, options) {
  fill(panel, `Reading ${file.name}…`, "busy", element("progress", { "aria-label": "Importing" }));
  const again = (answers) => importOne(panel, file, { ...options, ...answers });
  try {
    showReport(panel, await upload("import", file, { name: file.name, ...options }), options, again);
    changed();
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    const form = problem.answer && askAbout(problem.answer, options, again);
    const heading = form ? `A question about ${file.name}` : `Could not import ${file.name}`;
    fill(panel, heading, form ? "asking" : "failed", line(withoutFlags(problem.message)), form);
    panel.querySelector("input, select")?.focus();
  }
}

function showReport(panel, report, options, again) {
  const undo = () => attempt(async () => {
    const { removed, restored } = await post("import/undo");
    const words = `Removed ${counted(removed, "item")}, and put ${counted(restored, "item")} back as before.`;
    fill(panel, "Undid the import", "done", line(`${words} What you changed since then stays.`));
    changed();
  });
  const isUndoable = report.changed + report.newly_wanted > 0;
  const redo = async (answers) => (!isUndoable || (await undo())) && again(answers);
  const [heading, ...details] = describe(report, options.private);
  if (isUndoable) forgetUndo();
  const buttons = element(
    "div",
    { class: "field" },
    report.imported > 0 && element("a", { class: "button primary", href: "#/" }, "See your picks"),
    isUndoable && element("button", { class: "undoes", click: undo }, "Undo this import"),
  );
  fill(panel, heading, report.unreadable.length ? "failed" : "done", ...details, correction(report, isUndoable, redo), buttons);
}

/** Only the last import that changed something can be undone. */
function forgetUndo() {
  for (const control of $("reports").querySelectorAll(".undoes")) control.remove();
}

function addPanel() {
  const panel = $("reports").appendChild(element("div"));
  scrollTo(0, 0);
  return panel;
}

function fill(panel, heading, state, ...details) {
  const click = () => {
    panel.remove();
    $("choose").focus({ preventScroll: true });
  };
  const close = element("button", { class: "plain close", "aria-label": "Close the report", click }, icon("close"));
  panel.className = `panel stack report ${state}`;
  panel.replaceChildren(element("h2", {}, heading), ...details.filter(Boolean), close);
}

addEventListener("importing", forgetUndo);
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
