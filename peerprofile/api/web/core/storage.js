// What this browser remembers. It may forbid storage, and then forgets when the page is closed.

const kept = new Map();

export const keyOf = (name) => `peerprofile ${name}`;

export function recall(name) {
  try {
    return localStorage.getItem(keyOf(name));
  } catch {
    return kept.get(name) ?? null;
  }
}

/** A null value forgets. */
export function remember(name, value) {
  try {
    if (value === null) localStorage.removeItem(keyOf(name));
    else localStorage.setItem(keyOf(name), value);
  } catch {
    kept.set(name, value);
  }
}
