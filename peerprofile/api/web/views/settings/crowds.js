// Adding, listing and removing crowds.

import { get, post, Problem, upload } from "../../core/api.js";
import { $, element, onSubmit, outsideLink, showEach, showNotes, write } from "../../core/dom.js";
import { changed } from "../../core/library.js";
import { bytes, capital, counted, forPage, KINDS } from "../../core/words.js";
import { agrees } from "../../parts/dialog.js";
import { attempt, tell } from "../../parts/toast.js";
import { button, entry } from "./entries.js";

const PROGRESS_MILLISECONDS = 400;

let isAdding = false;

export async function updateCrowds() {
  const { crowds, published, adding } = await get("crowds");
  const offered = published.filter(({ name }) => !crowds.some((crowd) => crowd.name === name));
  const busy = isAdding || adding !== null;
  showEach($("crowd-list"), [...crowds, ...offered.map((set) => ({ ...set, busy }))], (each) => (each.terms ? offer(each) : row(each)));
  $("crowd-progress").hidden = !adding;
  if (!adding) return;
  write($("crowd-stage"), `${capital(adding.stage)} ${adding.name}…`);
  if (adding.done) $("crowd-done").value = adding.done;
  else $("crowd-done").removeAttribute("value");
}

const sizeOf = (crowd) => `${counted(crowd.people, "person", "people")} and ${counted(crowd.items, "title")}`;

function row(crowd) {
  const { name, error, skipped } = crowd;
  const about = () => [`${sizeOf(crowd)}, ${bytes(crowd.bytes)}.`, crowd.note, skipped > 0 && `Skipped ${counted(skipped, "line")}.`];
  const words = error ? forPage(error) : about().filter(Boolean).join(" ");
  return entry(name, error ? "Unreadable" : "In use", words, Boolean(error), button("Remove", name, () => remove(name)));
}

function offer(set) {
  const add = button("Add", set.name, () => download(set));
  add.disabled = set.busy;
  return entry(set.name, null, `MovieLens: ${set.about}. A download of about ${set.megabytes} MB.`, false, add);
}

async function download({ name, terms, terms_url: termsUrl, url, megabytes }) {
  const source = `It downloads about ${megabytes} MB from ${new URL(url).host}.`;
  const fullTerms = element("p", {}, outsideLink(termsUrl, "Read the full terms"));
  if (await agrees(`Add ${name}?`, "Agree and download", terms, fullTerms, source)) {
    add(() => post("crowds/add", { name, accept_terms: true }));
  }
}

async function add(request) {
  isAdding = true;
  showNotes($("crowd-result"), []);
  const timer = setInterval(() => document.hidden || attempt(updateCrowds), PROGRESS_MILLISECONDS);
  try {
    const crowd = await request();
    $("crowd-form").reset();
    tell(`Added ${crowd.name}: ${sizeOf(crowd)}.`, { extra: element("a", { href: "#/" }, "See your picks") });
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    showNotes($("crowd-result"), [problem.message], "warning");
    if ($("settings-view").hidden) tell(problem.message, { failed: true });
  } finally {
    clearInterval(timer);
    isAdding = false;
    changed();
  }
}

async function remove(name) {
  if (!(await agrees(`Remove ${name}?`, "Remove", "Your own ratings stay. To use it again, you would have to add it again."))) return;
  await attempt(async () => {
    await post("crowds/remove", { name });
    tell(`Removed ${name}.`);
    changed();
  });
}

$("crowd-kind").append(...Object.entries(KINDS).map(([value, label]) => element("option", { value }, label)));
onSubmit($("crowd-form"), () => {
  const [file] = $("crowd-file").files;
  add(() => upload("crowds/upload", file, { name: file.name, kind: $("crowd-kind").value || null, like: $("crowd-like").value || null }));
});
