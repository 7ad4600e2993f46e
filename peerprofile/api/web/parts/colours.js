// A look for each title and each name. It comes from the text, so it is the same everywhere.

// As many as colours.css and cover.css define.
const PALETTES = 12;
const MOTIFS = 7;

/** FNV-1a, stirred once more, since titles end alike. */
function hash(text) {
  let sum = 2166136261;
  for (const character of text) sum = Math.imul(sum ^ character.codePointAt(0), 16777619);
  return Math.imul(sum ^ (sum >>> 15), 2246822507) >>> 8;
}

export const paletteOf = (text) => hash(text) % PALETTES;
export const motifOf = (text) => hash(text) % MOTIFS;
