// The services that are followed: how each last did, syncing, and leaving off.

import { get, post } from "../../core/api.js";
import { $, element, showEach } from "../../core/dom.js";
import { changed } from "../../core/library.js";
import { ago, capital, forPage } from "../../core/words.js";
import { agrees } from "../../parts/dialog.js";
import { attempt, tell } from "../../parts/toast.js";
import { button, entry, switchFor } from "./entries.js";
import { offerServices, signInAgain } from "./follow.js";

const NEEDS_LOGIN = ["wrong login", "expired token"];

export async function updateSources() {
  const { sources, services } = await get("sources");
  offerServices(services);
  const when = ({ synced }) => (synced ? `Synced ${ago(Date.now() / 1000 - synced)}` : "Not synced yet");
  showEach($("sources"), sources.map((source) => ({ ...source, when: when(source) })), row);
}

function row(source) {
  const { name, label, address, user, failure, when } = source;
  const made = entry(
    label,
    failure ? capital(failure) : when,
    forPage(source.message),
    Boolean(failure),
    NEEDS_LOGIN.includes(failure) ? button("Sign in", label, () => signInAgain(source)) : button("Sync", label, () => sync(source)),
    button("Unfollow", label, () => unfollow(source)),
  );
  const facts = [user ? `${user} at ${address}` : address, source.private && "private", failure && when.toLowerCase()];
  made.querySelector(".title").after(element("p", { class: "quiet" }, facts.filter(Boolean).join(" · ")));
  if (source.service === "jellyfin") {
    const flip = (on) => change(() => post("sources/playlist", { name, on }));
    made.append(switchFor("Keep a private playlist of my picks there", source.playlist, flip));
  }
  return made;
}

const change = (request) => attempt(() => request().then(() => changed()));

const sync = ({ name, label }) => change(async () => {
  tell(`Syncing ${label}…`);
  const { message, failure } = (await post("sources/sync", { name })).sources.find((source) => source.name === name);
  tell(forPage(message), { failed: Boolean(failure) });
});

async function unfollow({ name, label }) {
  if (await agrees(`Stop following ${label}?`, "Unfollow", "Any login for it is deleted. The ratings that it brought stay.")) {
    change(() => post("sources/unfollow", { name }));
  }
}
