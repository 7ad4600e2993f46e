// The frame: signing in, moving between views, and handing each status to the one on show.

import { Problem, SignedOut } from "./core/api.js";
import { $, showNotes, write } from "./core/dom.js";
import { place } from "./core/place.js";
import { beat, startPulse } from "./core/pulse.js";
import { signOut, token } from "./core/signin.js";
import { counted, forPage, STATES } from "./core/words.js";
import { updateWelcome } from "./frame/welcome.js";
import { loadPosterChoices } from "./parts/posters.js";
import { close as closeToast } from "./parts/toast.js";
import * as friend from "./views/friends/friend.js";
import * as friends from "./views/friends/view.js";
import "./views/importing/files.js";
import * as picks from "./views/picks/view.js";
import * as ratings from "./views/ratings/view.js";
import * as search from "./views/search/view.js";
import * as settings from "./views/settings/view.js";
import * as start from "./views/start/view.js";
import * as swarm from "./views/swarm/view.js";
import * as watchlist from "./views/watchlist/view.js";

// A view's `update(status, afresh)` runs on each poll. `afresh` says that what it holds may be old.
const VIEWS = { "": picks, friend, friends, ratings, search, settings, start, swarm, watchlist };

const sectionOf = (name) => $(`${name || "picks"}-view`);

let shown = null;
let afresh = true;

function navigate() {
  const { view, choices } = place();
  const before = shown;
  shown = Object.hasOwn(VIEWS, view) ? view : "";
  afresh = true;
  if (shown === before) return;
  for (const name of Object.keys(VIEWS)) sectionOf(name).hidden = name !== shown;
  const { title, tab = shown } = sectionOf(shown).dataset;
  for (const link of document.querySelectorAll("nav a")) {
    link.setAttribute("aria-current", link.hash === `#/${tab}` ? "page" : "false");
  }
  document.title = `${title} · peerprofile`;
  if (before === null) return;
  closeToast();
  scrollTo(0, 0);
  if (shown !== "search") sectionOf(shown).querySelector("h1").focus({ preventScroll: true });
  $(choices.get("at"))?.scrollIntoView();
}

async function heard(status) {
  $("stopped").hidden = true;
  showState(status.state, STATES[status.state] + (status.known ? ` · ${counted(status.known, "peer")}` : ""));
  write($("version"), `peerprofile ${status.version}`);
  const notices = status.notices.map(forPage);
  showNotes($("notices"), notices, "warning");
  const wasOld = afresh;
  afresh = false;
  try {
    await Promise.all([VIEWS[shown].update(status, wasOld), updateWelcome(status), loadPosterChoices()]);
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    afresh = true;
    showNotes($("notices"), [...notices, problem.message], "warning");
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
    // Back must not leave a box over a view that it does not belong to.
    document.querySelector("dialog[open]")?.close();
    navigate();
    beat();
  });
  navigate();
  startPulse(heard, lost);
}
