// Numbers and the daemon's messages, in the page's words.

export const KINDS = {
  film: "Films",
  series: "Series",
  episode: "Episodes",
  book: "Books",
  artist: "Artists",
  album: "Albums",
  game: "Games",
  other: "Other",
};
export const STATES = { alone: "Alone", learning: "Learning", settled: "Settled" };

export const number = (n) => n.toLocaleString("en");
export const counted = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

export function span(seconds) {
  const units = [["day", 86400], ["hour", 3600], ["minute", 60]];
  const [unit, size] = units.find(([, size]) => seconds >= size) ?? ["second", 1];
  return counted(Math.floor(seconds / size), unit);
}

export function bytes(n) {
  const [unit, size] = [["GB", 1e9], ["MB", 1e6]].find(([, size]) => n >= size) ?? ["kB", 1e3];
  return `${number(Number((n / size).toFixed(size > 1e3 ? 1 : 0)))} ${unit}`;
}

/** The daemon names commands. Where the page can do the same thing, name that. */
export function forPage(message) {
  return message
    .replace(/(what|the (whole )?line that) `peerprofile invite` prints/, "the invite in the Swarm view")
    .replace("A radius of 2 reaches everyone.", "Move the slider to ask more people.");
}
