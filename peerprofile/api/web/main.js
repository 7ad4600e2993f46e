// The frame: signing in, moving between views, and handing each status to the one on show.

import { Problem, SignedOut } from "./api.js";
import { $, showNotes, write } from "./dom.js";
import "./importing.js";
import * as map from "./map.js";
import "./naming.js";
import { beat, startPulse } from "./pulse.js";
import * as ratings from "./ratings.js";
import * as recommendations from "./recommendations.js";
import { signOut, token } from "./signin.js";
import * as swarm from "./swarm.js";
import { counted, STATES } from "./words.js";

// A view's `update(status, afresh)` runs on each poll. `afresh` says that what it holds may be old.
const VIEWS = {
  "#/": [$("for-you-view"), recommendations],
  "#/ratings": [$("ratings-view"), ratings],
  "#/map": [$("map-view"), map],
  "#/swarm": [$("swarm-view"), swarm],
};

let place;
let afresh = true;

function navigate() {
  place = Object.hasOwn(VIEWS, location.hash) ? location.hash : "#/";
  afresh = true;
  for (const link of document.querySelectorAll("nav a")) {
    VIEWS[link.hash][0].hidden = link.hash !== place;
    link.setAttribute("aria-current", link.hash === place ? "page" : "false");
    if (link.hash === place) document.title = `${link.textContent} · peerprofile`;
  }
}

async function heard(status) {
  $("stopped").hidden = true;
  showState(status.state, STATES[status.state] + (status.known ? ` · ${counted(status.known, "peer")}` : ""));
  write($("version"), `peerprofile ${status.version}`);
  showNotes($("notices"), status.notices, "warning");
  const wasOld = afresh;
  afresh = false;
  try {
    await VIEWS[place][1].update(status, wasOld);
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    afresh = true;
    showNotes($("notices"), [...status.notices, problem.message], "warning");
  }
}

function lost(problem) {
  afresh = true;
  if (problem instanceof SignedOut) {
    $("app").hidden = true;
    $("sign-in").hidden = $("refused").hidden = false;
    document.title = "peerprofile";
  } else {
    $("stopped").hidden = false;
    showState("stopped", "Stopped");
    showNotes($("notices"), []);
  }
}

function showState(state, words) {
  $("state").dataset.state = state;
  write($("state"), words);
}

if (token()) {
  $("sign-in").hidden = true;
  $("app").hidden = false;
  $("sign-out").addEventListener("click", signOut);
  addEventListener("hashchange", () => {
    navigate();
    scrollTo(0, 0);
    VIEWS[place][0].querySelector("h1").focus({ preventScroll: true });
    beat();
  });
  navigate();
  startPulse(heard, lost);
}
