// Giving our invite, and taking a friend's.

import { get, post, Problem } from "./api.js";
import { $, showNotes, write } from "./dom.js";
import { beat } from "./pulse.js";
import { tell } from "./toast.js";
import { counted } from "./words.js";

const LOOPBACK = /^(127\.|\[::1\])/;
const PRIVATE = /^(10\.|192\.168\.|172\.(1[6-9]|2\d|3[01])\.|100\.(6[4-9]|[7-9]\d|1[01]\d|12[0-7])\.|\[f[cd])/;

let known = 0;

export async function updateInvites(status, afresh) {
  known = status.known;
  if (afresh) showNotes($("join-result"), []);
  showNotes($("invite-reach"), limitsOfInvite(status));
  const { invite } = await get("invite");
  if ($("invite").value !== invite) $("invite").value = invite;
}

function limitsOfInvite({ listen, addresses, relays }) {
  const ways = [...addresses, ...relays].filter((address) => !LOOPBACK.test(address));
  if (ways.some((address) => !PRIVATE.test(address))) return [];
  if (!ways.length && LOOPBACK.test(listen)) return ["This invite works only on this computer."];
  const fix = `have your router forward port ${listen.split(":").at(-1)} and run with \`--advertise HOST:PORT\``;
  return [`This invite may work only on your own network. For a friend elsewhere, try their invite, or ${fix}.`];
}

async function copy() {
  $("invite").select();
  try {
    await navigator.clipboard.writeText($("invite").value);
    tell("Copied the invite.");
  } catch {
    // A page that came over plain HTTP from another machine has no clipboard.
    tell("The invite is selected. Copy it with your keyboard or menu.");
  }
}

async function join() {
  $("leaving").close();
  showNotes($("join-result"), ["Joining…"]);
  try {
    const status = await post("join", { invite: $("join").value.trim() });
    $("join").value = "";
    showNotes($("join-result"), [status.known ? "Joined." : "No member answers yet. This peer will keep trying."]);
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    showNotes($("join-result"), [problem.message], "warning");
  }
  beat();
}

$("copy").addEventListener("click", copy);
$("invite").addEventListener("focus", () => $("invite").select());
$("join-form").addEventListener("submit", (event) => {
  event.preventDefault();
  if (!known) return join();
  const loss = `If this invite is to another swarm, you lose touch with the ${counted(known, "peer")} that you know now.`;
  write($("leaving-words"), `${loss} Your ratings stay. To come back, paste an invite from one of them.`);
  $("leaving").showModal();
});
$("leave").addEventListener("click", join);
$("stay").addEventListener("click", () => $("leaving").close());
