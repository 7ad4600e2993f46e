// The token. It comes in the link's fragment, and stays in this origin's storage.

const KEY = "peerprofile token";

const inLink = () => new URLSearchParams(location.hash.slice(1)).get("token");

/** A browser may forbid storage. Then the sign-in lasts until the page is closed. */
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

// The stored one comes second, so that an old link signs nobody out.
const tokens = [inLink(), withStorage((storage) => storage.getItem(KEY))].filter(Boolean);
if (inLink() !== null) history.replaceState(null, "", location.pathname);

addEventListener("hashchange", () => inLink() !== null && location.reload());
addEventListener("storage", (event) => event.key === KEY && location.reload());

export const token = () => tokens[0];

export function accept(given) {
  withStorage((storage) => storage.getItem(KEY) === given || storage.setItem(KEY, given));
}

export function refuse(given) {
  if (tokens[0] === given) tokens.shift();
}

export function signOut() {
  withStorage((storage) => storage.removeItem(KEY));
  location.reload();
}
