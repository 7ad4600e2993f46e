// What the page asks above every view until it has an answer: a name, and leave to keep a ballot.

import { post } from "../core/api.js";
import { $, onSubmit } from "../core/dom.js";
import { beat } from "../core/pulse.js";
import { recall, remember } from "../core/storage.js";
import { attempt, tell } from "../parts/toast.js";

let isTold = false;

export async function updateWelcome(status) {
  $("welcome").hidden = Boolean(status.name || recall("no name"));
  $("consent").hidden = status.absentee !== "undecided";
  if ($("consent").hidden || isTold || document.hidden) return;
  // The week to opt out starts here, so the notice has to be in sight.
  isTold = true;
  scrollTo(0, 0);
  await post("absentee/told");
}

export const saveName = (typed) => attempt(async () => {
  const { name } = await post("name", { name: typed });
  if (!name) remember("no name", "yes");
  tell(name ? `Friends will see you as ${name}.` : "Friends will see you without a name.");
  await beat();
});

export const chooseAbsentee = (on) => attempt(async () => {
  const { absentee } = await post("absentee", { on });
  if (absentee === "on") tell("Your likes will count while your computer is off.");
  else if (on) tell("It stays off, because this peer’s absentee setting says so.", { failed: true });
  else tell("Members will keep nothing of yours. What they have is being withdrawn.");
  await beat();
});

onSubmit($("welcome"), () => saveName($("welcome-name").value));
$("welcome-skip").addEventListener("click", () => {
  remember("no name", "yes");
  $("welcome").hidden = true;
});
$("consent-yes").addEventListener("click", () => chooseAbsentee(true));
$("consent-no").addEventListener("click", () => chooseAbsentee(false));
