// The line at the foot of the window that says what just happened, and offers to undo it.

import { Problem } from "../core/api.js";
import { $ } from "../core/dom.js";
import { beat } from "../core/pulse.js";

const SECONDS = 5;

let undo = null;
let timer;

/** A failure, or a line that can be undone, stays until the next line. `extra` is a control. */
export function tell(words, { reverse = null, failed = false, extra = null } = {}) {
  clearTimeout(timer);
  undo = reverse;
  $("toast-words").textContent = $("spoken").textContent = words;
  $("toast-extra").replaceChildren(...(extra ? [extra] : []));
  $("toast").classList.toggle("failed", failed);
  $("undo").hidden = !undo;
  $("toast").hidden = false;
  if (!undo && !failed) timer = setTimeout(close, SECONDS * 1000);
}

/** Do what the person asked for, and say why if it fails. Gives whether it worked. */
export async function attempt(action) {
  try {
    await action();
    return true;
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    tell(problem.message, { failed: true });
    beat();
    return false;
  }
}

export function close() {
  undo = null;
  $("toast").hidden = true;
}

function undoLast() {
  const reverse = undo;
  close();
  attempt(reverse);
}

$("undo").addEventListener("click", undoLast);
$("toast-close").addEventListener("click", close);
addEventListener("keydown", (event) => {
  const typing = event.target.matches("input:is(:not([type]), [type=search], [type=number], [type=password])");
  if (undo && !typing && event.key === "z" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    undoLast();
  }
});
