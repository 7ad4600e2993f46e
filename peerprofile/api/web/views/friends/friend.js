// One friend: what we both like, and what they like that I have not seen.

import { get, newestOnly, Refused } from "../../core/api.js";
import { $, element, isolated, showEach, showNotes, write } from "../../core/dom.js";
import { onChange } from "../../core/library.js";
import { linkTo, place } from "../../core/place.js";
import { nameOf, number } from "../../core/words.js";
import { showCards } from "../../parts/card.js";
import { agrees } from "../../parts/dialog.js";
import { avatar } from "../../parts/people.js";
import { presence, setBlocked } from "./members.js";

const BATCH = 20;
const BOTH_AT_FIRST = 10;

const fetchFriend = newestOnly((id) => Promise.all([get("friend", { name: id }), get("watchlist")]));
let member = null;
let friend = null;
let shown, showsBoth;
let isDue = true;

export async function update(status, afresh) {
  if (!afresh && !isDue) return;
  isDue = false;
  const id = place().choices.get("id") ?? "";
  if (member?.id !== id) {
    [friend, shown, showsBoth] = [null, BATCH, false];
    introduce({ id, name: status.names[id], last_heard: null });
    $("friend-lists").hidden = true;
  }
  introduce((await get("peers", { all: true })).find((each) => each.id === id) ?? member);
  try {
    const [found, watchlist] = (await fetchFriend(id)) ?? [];
    if (!found) return;
    const wanted = new Set(watchlist.map(({ item }) => item));
    friend = { ...found, unseen: found.unseen.map((entry) => ({ ...entry, wanted: wanted.has(entry.item) })) };
    showNotes($("friend-problem"), []);
    draw();
  } catch (problem) {
    if (!(problem instanceof Refused)) throw problem;
    showNotes($("friend-problem"), [problem.message]);
  }
}

function introduce(found) {
  member = found;
  write($("friend-name"), nameOf(member));
  write($("friend-lead"), "away" in member ? presence(member) : "");
  $("friend-avatar").replaceChildren(avatar(nameOf(member)));
  $("friend-night").href = linkTo("", { with: member.id });
}

function draw() {
  const { both, unseen } = friend;
  $("friend-lists").hidden = false;
  write($("both-title"), both.length ? `You both like (${number(both.length)})` : "No likes in common yet");
  const titles = both.slice(0, showsBoth ? Infinity : BOTH_AT_FIRST).map(({ title }) => title);
  showEach($("both"), titles, (title) => element("li", {}, isolated(title)));
  $("all-both").hidden = titles.length === both.length;
  write($("unseen-title"), unseen.length ? `Their likes that you have not seen (${number(unseen.length)})` : "You have seen all that they like");
  showCards($("unseen"), unseen.slice(0, shown));
  $("more-unseen").hidden = unseen.length <= shown;
}

$("all-both").addEventListener("click", () => {
  showsBoth = true;
  draw();
});
$("more-unseen").addEventListener("click", () => {
  shown += BATCH;
  draw();
});
$("block").addEventListener("click", async () => {
  const { id } = member;
  const name = nameOf(member);
  const effect = "You will neither ask nor answer them, and other members will pass them none of your later likes.";
  const limit = "They still have the invite, so they could come back under a new key.";
  if (!(await agrees(`Block ${name}?`, "Block", effect, limit))) return;
  location.hash = "#/friends";
  setBlocked(id, name, true);
});
onChange(({ saved, item }) => {
  isDue ||= saved;
  if (!friend || $("friend-view").hidden) return;
  friend.unseen = friend.unseen.filter((entry) => entry.item !== item);
  draw();
});
