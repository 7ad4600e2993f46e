// Polling the status: the page's only timer for requests. A hidden tab asks for nothing.

import { get, Problem, SignedOut } from "./api.js";

const SECONDS = { stopped: 2, learning: 3, alone: 3, settled: 10 };
const PATIENCE_SECONDS = 20;

let listeners, timer;
let beats = 0;

/** `heard` gets each status, and `lost` the Problem that came in place of one. */
export function startPulse(heard, lost) {
  listeners = { heard, lost };
  document.addEventListener("visibilitychange", beat);
  beat();
}

/** Ask now, without waiting for the timer. */
export async function beat() {
  clearTimeout(timer);
  const mine = ++beats;
  if (document.hidden) return;
  const signal = AbortSignal.timeout(PATIENCE_SECONDS * 1000);
  const result = await get("status", {}, { signal }).catch((problem) => problem);
  if (mine !== beats) return;
  if (!(result instanceof SignedOut)) {
    timer = setTimeout(beat, 1000 * (SECONDS[result.state] ?? SECONDS.stopped));
  }
  (result instanceof Problem ? listeners.lost : listeners.heard)(result);
}
