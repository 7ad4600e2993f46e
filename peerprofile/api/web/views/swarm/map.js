// The map of the peers' profiles.

import { get } from "../../core/api.js";
import { $, element, shape, showEach, write } from "../../core/dom.js";
import { project } from "./projection.js";
import { counted, nameOf } from "../../core/words.js";

const MARGIN = 44;
const GLIDE_MILLISECONDS = 900;
const LABEL_GAP = 19;
const NEAREST = 5;
// More names than this would hide the dots.
const LABELS = 12;
// In the order of drawing, so that the nearer roles lie on top.
const SIZES = { other: 4, vicinity: 5, link: 6, you: 9 };

let points = new Map();
let dots = [];
let frame;

export async function updateMap(status) {
  const peers = await get("peers");
  const placed = peers.filter((peer) => peer.profile);
  $("no-map").hidden = placed.length > 0;
  $("map-columns").hidden = !placed.length;
  if (!placed.length) return explainEmpty(status);

  const you = status.profile ? [{ id: status.id, profile: status.profile, you: true }] : [];
  const everyone = [...placed, ...you];
  points = project(new Map(everyone.map((peer) => [peer.id, peer.profile])), points);
  makeDots(everyone, you.length > 0);
  glide();

  const unplaced = peers.length - placed.length;
  const caption = [
    `${counted(placed.length, "peer")}. A flat map can only roughly show how far apart they are.`,
    unplaced > 0 && `Not placed yet: ${counted(unplaced, "peer")}.`,
    !status.profile && "You appear once you have a like in common with someone.",
  ];
  write($("map-caption"), caption.filter(Boolean).join(" "));
  $("map").setAttribute("aria-label", `A map of ${counted(placed.length, "peer")}, with ${counted(status.links, "link")} to you`);
  $("nearest-card").hidden = !status.profile;
  showEach(
    $("nearest"),
    placed.slice(0, NEAREST).map((peer) => [nameOf(peer), role(peer), peer.distance.toFixed(2)]),
    (cells) => element("tr", {}, ...cells.map((cell) => element("td", {}, cell))),
  );
}

const role = (peer) => ["you", "link", "vicinity"].find((name) => peer[name]) ?? "other";

function explainEmpty(status) {
  const [words, action, href] = status.known
    ? ["Nobody has a place yet. Peers get one when they have likes in common.", "Add ratings", "#/ratings"]
    : ["The map is empty until you have company.", "Join or invite", "#/friends"];
  const [paragraph, link] = $("no-map").children;
  write(paragraph, words);
  write(link, action);
  link.href = href;
}

function makeDots(everyone, hasYou) {
  const was = new Map(dots.map((dot) => [dot.id, dot.at]));
  const labelled = everyone.filter((peer) => peer.name).slice(0, LABELS);
  dots = Object.keys(SIZES).flatMap((kind) =>
    everyone.filter((peer) => role(peer) === kind).map((peer) => {
      const tip = peer.you ? "You" : `${nameOf(peer)}${hasYou ? `, at distance ${peer.distance.toFixed(2)}` : ""}`;
      return {
        id: peer.id,
        kind,
        circle: shape("circle", { class: kind, r: SIZES[kind] }, shape("title", {}, tip)),
        line: hasYou && kind === "link" && shape("line"),
        label: (peer.you || labelled.includes(peer)) && shape("text", {}, peer.you ? "You" : peer.name),
        at: was.get(peer.id),
      };
    }),
  );
  for (const part of ["line", "circle", "label"]) {
    $(`map-${part}s`).replaceChildren(...dots.map((dot) => dot[part]).filter(Boolean));
  }
}

/** Where each dot belongs, in pixels. Both axes have one scale, so that distances stay true. */
function targets() {
  const { width, height } = $("map").getBoundingClientRect();
  const sides = [width, height].map((room, side) => {
    const values = [...points.values()].map((point) => point[side]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { room, middle: (low + high) / 2, scale: (room - 2 * MARGIN) / Math.max(high - low, 0.05) };
  });
  const scale = Math.min(...sides.map((side) => side.scale));
  return dots.map(({ id }) => sides.map(({ room, middle }, n) => room / 2 + scale * (points.get(id)[n] - middle)));
}

function glide() {
  cancelAnimationFrame(frame);
  const to = targets();
  const from = dots.map((dot, n) => dot.at ?? to[n]);
  const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
  const started = performance.now();
  (function step() {
    const done = still ? 1 : Math.min(1, (performance.now() - started) / GLIDE_MILLISECONDS);
    const eased = done * done * (3 - 2 * done);
    dots.forEach((dot, n) => (dot.at = from[n].map((x, side) => x + eased * (to[n][side] - x))));
    paint();
    if (done < 1) frame = requestAnimationFrame(step);
  })();
}

function paint() {
  const set = (node, values) => Object.entries(values).forEach(([name, x]) => node.setAttribute(name, x.toFixed(1)));
  const you = dots.find((dot) => dot.kind === "you")?.at;
  const taken = dots.map((dot) => dot.at);
  for (const { circle, line, label, at: [x, y] } of dots) {
    set(circle, { cx: x, cy: y });
    if (line) set(line, { x1: you[0], y1: you[1], x2: x, y2: y });
    if (label) set(label, labelPlace([x, y], taken));
  }
}

/** Above or below, whichever hides fewer dots and labels: the nearest peers crowd right there. */
function labelPlace([x, y], taken) {
  const hidden = (middle) => taken.filter((at) => Math.hypot((at[0] - x) / 2, at[1] - middle) < LABEL_GAP - 1).length;
  const [above, below] = [y - LABEL_GAP, y + LABEL_GAP];
  const chosen = hidden(below) < hidden(above) ? below : above;
  taken.push([x, chosen]);
  return { x, y: chosen };
}

new ResizeObserver(([{ contentRect }]) => contentRect.width && dots.length && glide()).observe($("map"));
