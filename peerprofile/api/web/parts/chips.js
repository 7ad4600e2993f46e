// Chips that switch a choice on and off, and the row of them that says who is watching.

import { element, isolated, showEach } from "../core/dom.js";
import { place, toggle } from "../core/place.js";
import { nameOf } from "../core/words.js";
import { avatar } from "./people.js";

const COMPANIONS = 12;

/** Each chip is `{ name, value, label }`, and stands for `name=value` in the address. */
export function showChips(parent, chips) {
  const { choices } = place();
  showEach(parent, chips.map((chip) => ({ ...chip, on: choices.getAll(chip.name).includes(chip.value) })), chip);
}

function chip({ name, value, label, on }) {
  const attributes = { "aria-pressed": on, "data-part": "chip", click: () => toggle(name, value) };
  return element("span", {}, element("button", { class: `chip ${name}`, ...attributes }, name === "with" && avatar(label), isolated(label)));
}

/** Members who can take part: present, or with a ballot here. In a large swarm, only those with names. */
export function showCompanions(parent, members) {
  const chosen = place().choices.getAll("with");
  const able = members.filter((member) => member.in_common !== null || !member.away);
  const offered = (able.length > COMPANIONS ? able.filter((member) => member.name) : able).slice(0, COMPANIONS);
  // A chosen one always has a chip, or the choice could not be taken back. A typed address may hold a name.
  const memberFor = (value) => members.find(({ id }) => id === value) ?? members.find(({ name }) => name === value) ?? { id: value };
  const shown = new Map([...offered.map((member) => [member, member.id]), ...chosen.map((value) => [memberFor(value), value])]);
  const chips = [...shown].map(([member, value]) => ({ name: "with", value, label: nameOf(member) }));
  showChips(parent, chips.sort((a, b) => a.label.localeCompare(b.label)));
  parent.closest(".companions").hidden = !chips.length;
}
