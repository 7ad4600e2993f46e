// The view of the taste map, and of how this peer is doing.

import { $, element, showEach, write } from "../../core/dom.js";
import { bytes, counted, number, span, STATES } from "../../core/words.js";
import { updateMap } from "./map.js";

const MEANINGS = {
  alone: "This peer has nobody to ask yet. Invite a friend, or join their swarm.",
  learning: "This peer is finding the people most like you. Recommendations work already.",
  settled: "This peer has found the people most like you, and checks only now and then.",
};

export async function update(status) {
  $("swarm-state").dataset.state = status.state;
  write($("swarm-state"), STATES[status.state]);
  write($("swarm-words"), MEANINGS[status.state]);
  showEach($("facts"), Object.entries(facts(status)), ([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, value)),
  );
  plot(status.drifts);
  await updateMap(status);
}

function facts(status) {
  const reachability = {
    unknown: "Not known until a member calls back",
    direct: `Yes, at ${status.addresses.join(", ")}`,
    relayed: `Through a member at ${status.relays.join(", ")}`,
    unreachable: "No. You can ask others, but they cannot ask you.",
  };
  const peers = `${number(status.known)} known, ${counted(status.links, "link")}, ${number(status.vicinity)} in your vicinity`;
  return {
    Peers: status.known ? peers : "None yet",
    Ballots: `${number(status.kept)} kept for members who may be away`,
    Reachable: reachability[status.reachability],
    Traffic: `${bytes(status.bytes_sent)} sent, ${bytes(status.bytes_received)} received`,
    Running: `${span(status.uptime)}, ${counted(status.rounds, "round")}`,
    "This peer": status.id.slice(0, 8),
  };
}

function plot(drifts) {
  const top = Math.max(0, ...drifts);
  $("drift").hidden = drifts.length < 2 || top === 0;
  $("no-drift").hidden = !$("drift").hidden;
  if ($("drift").hidden) return;
  const line = drifts.map((drift, n) => `${(100 * n) / (drifts.length - 1)},${100 - (100 * drift) / top}`).join(" ");
  $("drift").querySelector("polyline").setAttribute("points", line);
  $("drift").querySelector("polygon").setAttribute("points", `0,100 ${line} 100,100`);
  const [most, now] = [top, drifts.at(-1)].map((drift) => drift.toFixed(3));
  $("drift").querySelector("svg").setAttribute("aria-label", `Drift was at most ${most}, and is now ${now}`);
  write($("drift-top"), most);
  write($("drift-from"), `${counted(drifts.length, "round")} ago`);
  write($("drift-now"), `now ${now}`);
}
