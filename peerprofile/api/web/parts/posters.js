// Posters, which the daemon fetches. They are drawn on a canvas, so an image can only ever be
// pixels, and no address has to carry the token.

import { get, getFile, Problem } from "../core/api.js";
import { $, element, write } from "../core/dom.js";

// A browser opens six connections to a host, and lists must not queue behind pictures.
const AT_ONCE = 2;
const PAUSES_SECONDS = [1, 1, 2, 2, 4, 8, 16, 30];
const WIDTH = 360;
const BEING_FETCHED = 202;

const wanted = new WeakMap(); // the entry of each canvas
const waiting = [];
let kinds = null;
let fetching = 0;

const watcher = new IntersectionObserver((seen) => {
  for (const { target } of seen.filter(({ isIntersecting }) => isIntersecting)) {
    watcher.unobserve(target);
    if (kinds?.includes(wanted.get(target).kind)) enqueue(target, 0);
  }
}, { rootMargin: "400px" });

/** An empty canvas, which is filled when it comes into view. */
export function posterFor(entry) {
  const canvas = element("canvas", { width: 1, height: 1, "aria-hidden": true });
  wanted.set(canvas, entry);
  if (kinds?.length) watcher.observe(canvas);
  return canvas;
}

export const loadPosterChoices = async () => kinds ?? usePosterChoices(await get("posters"));

/** Takes the daemon's answer on which sources are on. */
export function usePosterChoices(choices) {
  const before = kinds;
  kinds = choices.kinds;
  document.body.classList.toggle("with-posters", kinds.length > 0);
  write($("credits"), choices.sources.filter(({ on }) => on).map(({ credit }) => credit).filter(Boolean).join(" "));
  if (String(before ?? []) === String(kinds)) return;
  for (const canvas of document.querySelectorAll(".cover canvas")) {
    canvas.classList.remove("drawn");
    watcher.observe(canvas);
  }
}

function enqueue(canvas, tries) {
  waiting.push([canvas, tries]);
  if (fetching < AT_ONCE) work();
}

async function work() {
  fetching += 1;
  try {
    while (waiting.length) await draw(...waiting.shift());
  } finally {
    fetching -= 1;
  }
}

async function draw(canvas, tries) {
  if (!canvas.isConnected) return;
  try {
    const { status, blob } = await getFile("poster", { item: wanted.get(canvas).item });
    if (status === BEING_FETCHED && tries < PAUSES_SECONDS.length) {
      setTimeout(enqueue, 1000 * PAUSES_SECONDS[tries], canvas, tries + 1);
    }
    if (status !== 200) return;
    const picture = await createImageBitmap(blob);
    canvas.width = Math.min(WIDTH, picture.width);
    canvas.height = Math.min(2 * WIDTH, Math.ceil((canvas.width * picture.height) / picture.width));
    canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height);
    picture.close();
    canvas.classList.add("drawn");
  } catch (problem) {
    // Without its poster, or with one that is no picture, the cover does as it is.
    if (!(problem instanceof Problem || problem instanceof DOMException)) throw problem;
  }
}
