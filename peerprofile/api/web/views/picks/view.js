// The "For you" view: the list from which to choose tonight's film.

import { get, Refused } from "../../core/api.js";
import { $, showNotes, write } from "../../core/dom.js";
import { onChange } from "../../core/library.js";
import { counted, forPage, listed, span } from "../../core/words.js";
import { showCards } from "../../parts/card.js";
import { attempt } from "../../parts/toast.js";
import { chosenQuery, isFiltered, loadFilters } from "./filters.js";
import { onRadiusChange, radius, updateRadius } from "./radius.js";

const BATCH = 20;
const MOST_ITEMS = 1000;
const RETRY_SECONDS = 30;
const NO_ANSWER = { items: [], from_friends: [], crowds: [], like: [], with: [], asked: 0, reused: 0, absent: 0, age: null, advice: [] };

const list = $("recommendations");
let status;
let hasCrowd = false;
let answer = null;
let asked = null; // the status and the time of the last query, or null if a new one is due
let queries = 0;
let wanted = BATCH;
let company = null; // who was there when the chips were drawn
let address = null;

export async function update(latest, afresh) {
  status = latest;
  updateRadius(status);
  if (address !== location.hash) [address, wanted] = [location.hash, BATCH];
  const before = company;
  company = JSON.stringify([status.known, status.kept, status.names]);
  await Promise.all([(afresh || isDue()) && ask(), (afresh || company !== before) && loadFilters(status), afresh && lookForCrowd()]);
}

async function lookForCrowd() {
  hasCrowd = (await get("crowds")).crowds.some((crowd) => !crowd.error);
  if (answer) draw();
}

/** A query polls the whole vicinity, and reorders the list. So it needs a reason. */
function isDue() {
  if (!asked) return true;
  const moved = (name) => status[name] !== asked.status[name];
  if (moved("ratings") || moved("likes")) return true;
  if (!answer?.items.length || answer.age !== null) {
    return moved("known") || moved("links") || moved("kept") || Date.now() - asked.time > RETRY_SECONDS * 1000;
  }
  const inUse = $("offers").querySelector(".grid:is(:hover, :focus-within)");
  return !inUse && (moved("state") || ["known", "kept"].some((name) => status[name] > 1.25 * asked.status[name]));
}

async function ask() {
  const mine = ++queries;
  asked = { status, time: Date.now() };
  list.setAttribute("aria-busy", true);
  if (!answer) write($("picks-lead"), "Looking for picks…");
  try {
    const found = await get("recommendations", { n: wanted, radius: await radius(), ...chosenQuery() }).catch(asAdvice);
    if (mine !== queries) return;
    answer = { ...found, isFull: found.items.length === wanted };
    draw();
  } finally {
    if (mine === queries) list.removeAttribute("aria-busy");
  }
}

/** A choice that cannot be met, such as a friend with no ballot, must not leave the old list up. */
function asAdvice(problem) {
  if (!(problem instanceof Refused)) throw problem;
  return { ...NO_ANSWER, advice: [problem.message] };
}

function draw() {
  const { items, age } = answer;
  const hasCompany = status.known + status.kept > 0;
  const isChosen = isFiltered() || location.hash.includes("?");
  $("step-ratings").hidden = status.ratings > 0;
  $("step-crowd").hidden = hasCrowd;
  $("step-peers").hidden = hasCompany;
  $("steps").hidden = isChosen || (status.ratings > 0 && (hasCompany || hasCrowd));
  $("offers").hidden = !isChosen && !hasCompany && !items.length && !status.seeds.length;
  $("crowd-hint").hidden = hasCrowd || !$("steps").hidden;
  const [title, lead] = heading();
  write($("picks-title"), title);
  write($("picks-lead"), lead);

  showCards(list, items);
  showCards($("from-friends"), answer.from_friends);
  $("second-list").hidden = !answer.from_friends.length;
  $("more").hidden = !answer.isFull || wanted >= MOST_ITEMS;
  write($("turnout"), turnout());
  write($("radius-number"), answer.asked ? `radius ${answer.radius.toFixed(2)}` : "");
  const stale = age === null ? [] : [`This is your last list, from ${span(age)} ago.`];
  // The first steps already say these at more length.
  const isSaid = (line) => !$("steps").hidden && /^You are alone|^You have no likes|list meanwhile/.test(line);
  showNotes($("advice"), [...stale, ...answer.advice.filter((line) => !isSaid(line)).map(forPage)]);
}

function heading() {
  const [likes, group] = [answer.like, ["you", ...answer.with]].map((names) => listed(names).join(""));
  if (answer.with.length) return ["Movie night", `For ${group}${likes && `, and like ${likes}`}.`];
  if (likes) return [`More like ${likes}`, "Liked by the same people."];
  if (!answer.items.length) return ["For you", "What people who share your taste would recommend."];
  if (!status.likes) return ["For you", "What people like most. Rate what you know, and the list becomes yours."];
  return ["For you", "Liked by people who share your taste."];
}

function turnout() {
  const parts = [
    answer.asked > 0 && `${answer.voters} of ${answer.asked} answered`,
    answer.reused > 0 && `${answer.reused} unchanged since last asked`,
    answer.absent > 0 && `${answer.absent} counted while away`,
    answer.crowds.length > 0 && counted(answer.crowds.length, "crowd"),
  ];
  return parts.filter(Boolean).join(" · ");
}

const askAgain = () => status && attempt(ask);

$("more").addEventListener("click", () => {
  wanted += BATCH;
  askAgain();
});
$("ask-again").addEventListener("click", askAgain);
onRadiusChange(askAgain);
onChange(({ saved, item }) => {
  if (saved) {
    // A query that is under way knows nothing of this change.
    queries += 1;
    asked = null;
  }
  if (!answer) return;
  for (const name of ["items", "from_friends"]) answer[name] = answer[name].filter((offer) => offer.item !== item);
  if (!$("picks-view").hidden || saved) draw();
});
