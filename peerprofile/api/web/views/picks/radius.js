// The control for the radius d. Each step takes in one more peer, at whatever distance it lies.

import { get } from "../../core/api.js";
import { $, write } from "../../core/dom.js";
import { counted } from "../../core/words.js";

// No two profiles are farther apart than this.
const EVERYONE = 2;

const slider = $("radius");
// How many peers to ask: Infinity for all, or null for the daemon's own choice, with no radius.
let chosen = null;
let known = 0;
let vicinity = 0;

export function updateRadius(status) {
  ({ known, vicinity } = status);
  // Without a profile, every peer is equally far.
  $("reach").hidden = known < 2 || !status.profile;
  if ($("reach").hidden) chosen = null;
  $("no-reach").hidden = !known || !$("reach").hidden;
  const until = known < 2 ? "you know more people" : "you have a like in common with someone";
  write($("no-reach"), `Any peer is asked, until ${until}.`);
  slider.max = Math.max(known, 1);
  slider.value = Math.min(chosen ?? vicinity, known);
  describe();
}

export function onRadiusChange(listener) {
  slider.addEventListener("input", () => {
    const count = slider.valueAsNumber;
    chosen = count === vicinity ? null : count === known ? Infinity : count;
    describe();
  });
  slider.addEventListener("change", listener);
  $("radius-reset").addEventListener("click", () => {
    chosen = null;
    slider.value = vicinity;
    slider.focus();
    describe();
    listener();
  });
}

export async function radius() {
  const count = chosen;
  if (count === null) return null;
  if (count === Infinity) return EVERYONE;
  const distances = (await get("peers")).map((peer) => peer.distance);
  const last = distances[count - 1] ?? EVERYONE;
  // Halfway to the next peer, since distances are rounded and profiles move.
  return (last + (distances.find((distance) => distance > last) ?? EVERYONE)) / 2;
}

function describe() {
  let words = chosen === 1 ? "The nearest peer" : `The nearest ${counted(chosen ?? 0, "peer")}`;
  if (chosen === null) words = `Your vicinity: ${counted(vicinity, "peer")}`;
  else if (chosen >= known) words = `All ${counted(known, "peer")}`;
  write($("radius-words"), words);
  slider.setAttribute("aria-valuetext", words);
  $("radius-reset").hidden = chosen === null;
}
