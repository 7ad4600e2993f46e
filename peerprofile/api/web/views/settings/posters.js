// Turning each source of posters on and off.

import { get, post } from "../../core/api.js";
import { $, element, onSubmit, sentence, showEach } from "../../core/dom.js";
import { forPage } from "../../core/words.js";
import { usePosterChoices } from "../../parts/posters.js";
import { attempt } from "../../parts/toast.js";
import { switchFor } from "./entries.js";

export const updatePosters = async () => show(await get("posters"));

function show(choices) {
  usePosterChoices(choices);
  showEach($("poster-sources"), choices.sources, row);
}

function row({ name, label, on, needs_key: needsKey, tells, problem }) {
  const send = (fields) => attempt(async () => show(await post("posters/switch", { source: name, ...fields })));
  const key = element("input", { type: "password", required: "", autocomplete: "off" });
  const form = element("form", { class: "field", hidden: "" }, element("label", {}, `Your key for ${label}`, key), element("button", {}, "Turn on"));
  const flip = (wanted) => {
    form.hidden = !(wanted && needsKey);
    if (form.hidden) return send({ on: wanted });
    key.focus();
    return false;
  };
  return element(
    "li",
    {},
    switchFor(label, on, flip),
    element("p", { class: "quiet" }, tells),
    problem && element("p", { class: "note warning" }, ...sentence(forPage(problem))),
    onSubmit(form, () => send({ on: true, key: key.value.trim() })),
  );
}
