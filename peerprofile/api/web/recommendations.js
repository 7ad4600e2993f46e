// The "For you" view.

import { get } from "./api.js";
import { $, element, rowButton, showEach, showNotes, write } from "./dom.js";
import { dismiss, isUnsaved, onChange, rate } from "./library.js";
import { onRadiusChange, radius, updateRadius } from "./radius.js";
import { stars } from "./stars.js";
import { titleOf } from "./titles.js";
import { attempt } from "./toast.js";
import { counted, forPage, KINDS, span } from "./words.js";

const BATCH = 20;
const MOST_ITEMS = 1000;
const RETRY_SECONDS = 30;

const list = $("recommendations");
let status;
let answer = null;
let asked = null; // the status and the time of the last query, or null if a new one is due
let queries = 0;
let wanted = BATCH;
let kind = null;

export async function update(latest, afresh) {
  status = latest;
  updateRadius(status);
  $("step-ratings").hidden = status.ratings > 0;
  $("step-peers").hidden = status.known > 0;
  $("steps").hidden = status.ratings > 0 && status.known > 0;
  write($("for-you-lead"), lead());
  if (afresh || isDue()) await ask();
}

function lead() {
  if (!status.known) return "What people who share your taste would recommend.";
  if (!status.likes) return "What your swarm likes most. Rate what you know, and the list becomes yours.";
  return "Liked by the people whose taste is nearest to yours.";
}

/** A query polls the whole vicinity, and reorders the list. So it needs a reason. */
function isDue() {
  if (!asked) return true;
  const moved = (name) => status[name] !== asked.status[name];
  if (moved("ratings") || moved("likes")) return true;
  if (!answer?.items.length || answer.age !== null) {
    return moved("known") || moved("links") || Date.now() - asked.time > RETRY_SECONDS * 1000;
  }
  const inUse = list.matches(":hover, :focus-within");
  return !inUse && (moved("state") || status.known > 1.25 * asked.status.known);
}

async function ask() {
  const mine = ++queries;
  asked = { status, time: Date.now() };
  list.setAttribute("aria-busy", true);
  if (!answer) write($("turnout"), "Asking…");
  try {
    const found = await get("recommendations", { n: wanted, kind, radius: await radius() });
    if (mine !== queries) return;
    answer = { ...found, isFull: found.items.length === wanted };
    draw();
  } finally {
    if (mine === queries) list.removeAttribute("aria-busy");
  }
}

function draw() {
  const { items, voters, age } = answer;
  $("offers").hidden = !status.known && !items.length && !kind && !status.seeds.length;
  // Without its score, a row that looks the same stays in place.
  const offers = items.filter(({ item }) => !isUnsaved(item));
  showEach(list, offers.map(({ score, ...shown }) => ({ ...shown, near: status.likes > 0 })), row);
  list.style.setProperty("--most", Math.max(1, ...items.map((offer) => offer.votes)));
  $("more").hidden = !answer.isFull || wanted >= MOST_ITEMS;
  const turnout = `${voters} of ${answer.asked} answered`;
  write($("turnout"), answer.asked ? turnout : "Nobody was asked.");
  write($("radius-number"), answer.asked && !$("reach").hidden ? `radius ${answer.radius.toFixed(2)}` : "");
  const stale = age === null ? [] : [`This is your last list, from ${span(age)} ago.`];
  // The first steps already say these two at more length.
  const isSaid = (line) => /^You are alone/.test(line) || (!status.ratings && /^You have no likes/.test(line));
  showNotes($("advice"), [...stale, ...answer.advice.filter((line) => !isSaid(line)).map(forPage)]);
}

function row(offer) {
  const { title, votes, because, near } = offer;
  const share = element("span", { class: "share" });
  share.style.setProperty("--votes", votes);
  const likes = because.flatMap((like, n) => [
    n > 0 && (n === because.length - 1 ? " and " : ", "),
    element("bdi", { title: like }, brief(like, [title, ...because])),
  ]);
  return element(
    "li",
    {},
    element(
      "div",
      { class: "about" },
      titleOf(offer),
      likes.length > 0 && element("p", { class: "because" }, "Because you like ", ...likes),
      element("p", { class: "votes" }, share, `${counted(votes, near ? "nearby peer" : "peer")} like${votes === 1 ? "s" : ""} it`),
    ),
    element(
      "div",
      { class: "actions" },
      stars(title, null, (value) => rate(offer, value)),
      rowButton("dismiss", "Dismiss", `Dismiss ${title}`, () => dismiss(offer)),
    ),
  );
}

/** A reason reads better without years, unless only the year tells two titles apart. */
function brief(title, neighbours) {
  const bare = (name) => name.replace(/ \(\d{4}\)$/, "");
  return neighbours.some((other) => other !== title && bare(other) === bare(title)) ? title : bare(title);
}

const askAgain = () => status && attempt(ask);

for (const [value, words] of [[null, "All"], ...Object.entries(KINDS)]) {
  const change = () => {
    [kind, wanted] = [value, BATCH];
    askAgain();
  };
  const input = element("input", { type: "radio", name: "kind", change });
  input.checked = value === kind;
  $("kinds").append(element("label", {}, input, words));
}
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
  if (saved) answer.items = answer.items.filter((offer) => offer.item !== item);
  draw();
});
