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
export const counted = (n, noun, plural = `${noun}s`) => `${number(n)} ${n === 1 ? noun : plural}`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const nameOf = (member) => member.name ?? member.id.slice(0, 8);
export const withoutYear = (title) => title.replace(/ \(\d{4}\)$/, "");

/** The pieces of "A, B and C". They may be elements. */
export const listed = (parts) => parts.flatMap((part, n) => (n ? [n === parts.length - 1 ? " and " : ", ", part] : [part]));

export function span(seconds) {
  const units = [["day", 86400], ["hour", 3600], ["minute", 60]];
  const [unit, size] = units.find(([, size]) => seconds >= size) ?? ["second", 1];
  return counted(Math.floor(seconds / size), unit);
}

export const ago = (seconds) => (seconds < 60 ? "just now" : `${span(seconds)} ago`);

export function bytes(n) {
  const [unit, size] = [["GB", 1e9], ["MB", 1e6]].find(([, size]) => n >= size) ?? ["kB", 1e3];
  return `${number(Number((n / size).toFixed(size > 1e3 ? 1 : 0)))} ${unit}`;
}

const ON_THE_PAGE = [
  [/(what|the (whole )?line that) `peerprofile invite` prints/, "the invite under Friends"],
  ["A radius of 2 reaches everyone.", "Widen “Who is asked”, below the list."],
  [/`peerprofile crowd add[^`]*` adds one/, "You can add one in Settings"],
  [/`peerprofile crowd add[^`]*`/, "Adding a crowd in Settings"],
  [/`peerprofile follow[^`]*`/, "“Follow a service” in Settings"],
];

/** The daemon names commands. Where the page can do the same thing, name that. */
export const forPage = (message) => ON_THE_PAGE.reduce((text, [command, words]) => text.replace(command, words), message);
