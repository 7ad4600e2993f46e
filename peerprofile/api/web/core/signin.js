// The token. It comes in the link's fragment, and stays in this origin's storage.

import { keyOf, recall, remember } from "./storage.js";

const inLink = () => new URLSearchParams(location.hash.slice(1)).get("token");

// The stored one comes second, so that an old link signs nobody out.
const tokens = [inLink(), recall("token")].filter(Boolean);
if (inLink() !== null) history.replaceState(null, "", location.pathname);

addEventListener("hashchange", () => inLink() !== null && location.reload());
addEventListener("storage", (event) => event.key === keyOf("token") && location.reload());

export const token = () => tokens[0];

export function accept(given) {
  if (recall("token") !== given) remember("token", given);
}

export function refuse(given) {
  if (tokens[0] === given) tokens.shift();
}

export function signOut() {
  remember("token", null);
  location.reload();
}
