// The "Settings" view. Each of its parts but the person's own answers has a file.

import { $, onSubmit } from "../../core/dom.js";
import { place } from "../../core/place.js";
import { chooseAbsentee, saveName } from "../../frame/welcome.js";
import { updateCrowds } from "./crowds.js";
import { updatePosters } from "./posters.js";
import { updateRouter } from "./router.js";
import { updateSources } from "./sources.js";

let savedName;

export async function update(status, afresh) {
  if (savedName !== status.name) $("own-name").value = (savedName = status.name) ?? "";
  $("absentee").checked = status.absentee === "on";
  await Promise.all([updateCrowds(), updateSources(), updatePosters(), updateRouter()]);
  // Until its lists are drawn, the page may be too short to scroll there.
  if (afresh) $(place().choices.get("at"))?.scrollIntoView();
}

onSubmit($("own-name-form"), () => saveName($("own-name").value));
$("absentee").addEventListener("change", () => chooseAbsentee($("absentee").checked));
