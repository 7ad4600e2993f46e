// Giving our invite, opening the way for whoever gets it, and taking a friend's.

import { get, post, Problem } from "../../core/api.js";
import { $, onSubmit, showNotes } from "../../core/dom.js";
import { changed } from "../../core/library.js";
import { counted, forPage } from "../../core/words.js";
import { agrees } from "../../parts/dialog.js";
import { offerCopy } from "../../parts/handing.js";
import { mapPort } from "../settings/router.js";

const LOOPBACK = /^(127\.|\[::1\])/;
const PRIVATE = /^(10\.|192\.168\.|172\.(1[6-9]|2\d|3[01])\.|100\.(6[4-9]|[7-9]\d|1[01]\d|12[0-7])\.|\[f[cd])/;

let company = 0;

export async function updateInvites(status, afresh) {
  company = Math.max(status.known, status.kept);
  if (afresh) showNotes($("join-result"), []);
  $("join-kept").hidden = status.absentee !== "on";
  const failing = status.known ? [] : status.seeds.filter((seed) => !["self", "answered"].includes(seed.outcome));
  showNotes($("seeds"), failing.map((seed) => forPage(`Still trying ${seed.address}. ${seed.detail}`)), "warning");

  const [{ invite }, { port_mapping: mapping }] = await Promise.all([get("invite"), get("network")]);
  if ($("invite").value !== invite) $("invite").value = invite;
  $("port-offer").hidden = !mapping.would_help || mapping.fixed;
  const notes = mapping.enabled ? [mapping.detail] : limitsOfInvite(status);
  showNotes($("invite-reach"), $("port-offer").hidden ? notes : []);
}

function limitsOfInvite({ listen, addresses, relays }) {
  const ways = [...addresses, ...relays].filter((address) => !LOOPBACK.test(address));
  if (ways.some((address) => !PRIVATE.test(address))) return [];
  if (!ways.length && LOOPBACK.test(listen)) return ["This invite works only on this computer."];
  const fix = `have your router forward port ${listen.split(":").at(-1)} and run with \`--advertise HOST:PORT\``;
  return [`This invite may work only on your own network. For a friend elsewhere, try their invite, or ${fix}.`];
}

async function join() {
  const loss = `If this invite is to another swarm, you lose touch with the ${counted(company, "peer")} that you know now.`;
  const comfort = "Your ratings stay. To come back, paste an invite from one of them.";
  if (company && !(await agrees("Leave your swarm?", "Leave and join", loss, comfort))) return;
  showNotes($("join-result"), ["Joining…"]);
  try {
    const { known, withdrawal } = await post("join", { invite: $("join").value.trim() });
    $("join").value = "";
    const result = known ? "Joined." : "No member answers yet. This peer will keep trying.";
    showNotes($("join-result"), [result, withdrawal?.message].filter(Boolean));
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    showNotes($("join-result"), [problem.message], "warning");
  }
  changed();
}

offerCopy($("invite"), $("copy"), "invite");
onSubmit($("join-form"), join);
$("open-port").addEventListener("click", () => mapPort(true));
