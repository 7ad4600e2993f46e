// The "Taste map" view.

import { get } from "./api.js";
import { $, element, shape, showEach, write } from "./dom.js";
import { project } from "./projection.js";
import { counted } from "./words.js";

const MARGIN = 32;
const GLIDE_MILLISECONDS = 900;
const LABEL_GAP = 21;
const NEAREST = 5;
// In the order of drawing, so that the nearer roles lie on top.
const SIZES = { other: 4, vicinity: 5, link: 6, you: 9 };

let points = new Map();
let dots = [];
let frame;

export async function update(status) {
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
    placed.slice(0, NEAREST).map((peer) => [peer.id.slice(0, 8), role(peer), peer.distance.toFixed(2)]),
    (cells) => element("tr", {}, ...cells.map((cell) => element("td", {}, cell))),
  );
}

const role = (peer) => ["you", "link", "vicinity"].find((name) => peer[name]) ?? "other";

function explainEmpty(status) {
  const [words, action, href] = status.known
    ? ["Nobody has a place yet. Peers get one when they have likes in common.", "Add ratings", "#/ratings"]
    : ["The map is empty until you have company.", "Join or invite", "#/swarm"];
  const [paragraph, link] = $("no-map").children;
  write(paragraph, words);
  write(link, action);
  link.href = href;
}

function makeDots(everyone, hasYou) {
  const was = new Map(dots.map((dot) => [dot.id, dot.at]));
  dots = Object.keys(SIZES).flatMap((name) =>
    everyone.filter((peer) => role(peer) === name).map(({ id, distance }) => {
      const tip = name === "you" ? "You" : `Peer ${id.slice(0, 8)}${hasYou ? `, at distance ${distance.toFixed(2)}` : ""}`;
      const circle = shape("circle", { class: name, r: SIZES[name] }, shape("title", {}, tip));
      return { id, name, circle, line: hasYou && name === "link" && shape("line"), at: was.get(id) };
    }),
  );
  $("map-dots").replaceChildren(...dots.map((dot) => dot.circle));
  $("map-links").replaceChildren(...dots.map((dot) => dot.line).filter(Boolean));
}

/** Where each dot belongs, in pixels. Both axes have one scale, so that distances stay true. */
function targets() {
  const { width, height } = $("map").getBoundingClientRect();
  const sides = [width, height].map((room, side) => {
    const values = [...points.values()].map((point) => point[side]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { room, middle: (low + high) / 2, scale: (room - 2 * MARGIN) / Math.max(high - low, 0.2) };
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
  const you = dots.find((dot) => dot.name === "you")?.at;
  for (const { circle, line, at: [x, y] } of dots) {
    set(circle, { cx: x, cy: y });
    if (line) set(line, { x1: you[0], y1: you[1], x2: x, y2: y });
  }
  $("map-you").toggleAttribute("hidden", !you);
  if (you) set($("map-you"), labelPlace(you));
}

/** Above or below, whichever hides fewer dots: the nearest peers crowd right there. */
function labelPlace([x, y]) {
  const hidden = (middle) => dots.filter(({ at }) => Math.hypot(at[0] - x, at[1] - middle) < LABEL_GAP).length;
  const [above, below] = [y - LABEL_GAP, y + LABEL_GAP];
  return { x, y: hidden(below) < hidden(above) ? below : above };
}

new ResizeObserver(([{ contentRect }]) => contentRect.width && dots.length && glide()).observe($("map"));
