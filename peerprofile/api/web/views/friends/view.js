// The "Friends" view: the swarm's members, and how to bring in more.

import { get } from "../../core/api.js";
import { $, element, isolated, rowButton, showEach, write } from "../../core/dom.js";
import { linkTo } from "../../core/place.js";
import { nameOf, number } from "../../core/words.js";
import { avatar } from "../../parts/people.js";
import { updateInvites } from "./invites.js";
import { inCommon, isPresent, presence, setBlocked } from "./members.js";

const AT_FIRST = 12;

let members = [];
let showsAll = false;

export async function update(status, afresh) {
  showEach($("blocked"), status.blocked.map((id) => ({ id, name: status.names[id] })), blockedRow);
  $("blocked-members").hidden = !status.blocked.length;
  const [everyone] = await Promise.all([get("peers", { all: true }), updateInvites(status, afresh)]);
  members = everyone.sort((a, b) => (b.in_common ?? -1) - (a.in_common ?? -1) || nameOf(a).localeCompare(nameOf(b)));
  draw();
}

function draw() {
  const company = "Your swarm: the people who joined by the same invite.";
  write($("friends-lead"), members.length ? company : "Nobody is here yet. Invite a friend, or join them.");
  const shown = members.slice(0, showsAll ? Infinity : AT_FIRST);
  const described = (m) => ({ id: m.id, name: nameOf(m), likes: inCommon(m), heard: presence(m), present: isPresent(m) });
  showEach($("members"), shown.map(described), tile);
  $("all-members").hidden = shown.length === members.length;
  write($("all-members"), `Show all ${number(members.length)}`);
}

function tile({ id, name, likes, heard, present }) {
  const words = element(
    "span",
    {},
    element("strong", {}, isolated(name)),
    element("span", {}, likes),
    element("span", { class: "state", "data-state": present ? "settled" : "away" }, heard),
  );
  return element("li", {}, element("a", { class: "panel", href: linkTo("friend", { id }), "data-part": "member" }, avatar(name), words));
}

function blockedRow(member) {
  const name = nameOf(member);
  const unblock = rowButton("unblock", `Unblock ${name}`, () => setBlocked(member.id, name, false), "Unblock");
  return element("li", {}, element("span", { class: "about" }, isolated(name)), unblock);
}

$("all-members").addEventListener("click", () => {
  showsAll = true;
  draw();
  $("members").children[AT_FIRST].firstChild.focus();
});
