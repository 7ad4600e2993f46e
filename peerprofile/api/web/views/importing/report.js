// An import's report, in words.

import { element } from "../../core/dom.js";
import { counted, KINDS, number } from "../../core/words.js";

// Files or rows named on one line.
const NAMED = 5;

/** The heading, and then the elements that go below it. */
export function describe(report, isPrivate) {
  const { imported, seen, wanted, changed } = report;
  const isPartly = changed < imported + seen - report.held_back.length;
  const lines = [
    seen > 0 && `Noted ${counted(seen, "item")} as seen but not rated.`,
    wanted > 0 && `Found ${counted(wanted, "item")} for your watchlist.`,
    isPartly && `New or changed: ${number(changed)}. You had the rest already.`,
    ...files(report),
    ...skipped(report),
  ];
  const warnings = [...report.unreadable.map((file) => `No row of ${short(file)} could be read.`), ...report.warnings];
  return [
    `Imported ${counted(imported, isPrivate ? "private rating" : "rating")}`,
    list(lines.filter(Boolean)),
    ...warnings.map((words) => element("p", { class: "note warning" }, words)),
    ...joins(report),
    ...report.guesses.map(guess),
  ];
}

const list = (lines) => element("ul", {}, ...lines.map((line) => element("li", {}, line)));
const withStars = ({ item, stars }) => `${item}: ${stars === null ? "seen" : counted(stars, "star")}`;

function guess({ file, option, value, samples }) {
  const kind = value === "other" ? "the items are of no known kind, and match by title alone" : `the items are ${KINDS[value]?.toLowerCase()}`;
  const words = { kind, scale: `the ratings are out of ${value}`, rating_column: `your rating is in “${value}”` }[option];
  const rows = samples.map((sample) => `Row ${sample.row} was read as ${withStars(sample)}`);
  return element("div", { class: "note" }, element("strong", {}, `Guessed for ${short(file)}: ${words}.`), list(rows));
}

function joins(report) {
  const groups = {
    "Merged with a title of yours": report.merged.map(({ item, also }) => `${also} into ${item}`),
    "Stars replaced": report.replaced.map(({ item, stars, was }) => `${item}: ${was} with ${stars}`),
    "Not taken, since the kind is a guess and you have an item of that name": report.held_back.map(withStars),
    "Kept apart, since an earlier import only guessed the kind": report.set_aside.map(withStars),
  };
  return Object.entries(groups)
    .filter(([, lines]) => lines.length)
    .map(([heading, lines]) =>
      element("details", { open: lines.length <= NAMED ? "" : null }, element("summary", {}, heading), list(lines)),
    );
}

function files(report) {
  const groups = new Map();
  for (const file of report.files.toSorted((a, b) => !a.format - !b.format)) {
    const key = file.format ?? file.note;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(file);
  }
  return [...groups.values()].map((group) => {
    const [{ format, note }] = group;
    const names = some(group.map(({ file }) => short(file)), group.length);
    const rows = counted(group.reduce((sum, file) => sum + file.rows, 0), "row");
    const service = format === "table" ? "your own table" : format;
    return format ? `Read ${service}: ${rows} in ${names}.` : `Left out ${names}: ${note}.`;
  });
}

function skipped(report) {
  const several = report.files.filter((file) => file.format).length > 1;
  return Object.entries(report.reasons).map(([reason, count]) => {
    const places = report.skipped_rows
      .filter((skip) => skip.reason === reason)
      .map(({ file, row }) => (several ? `${short(file)} row ${row}` : `row ${row}`));
    return `Skipped ${counted(count, "row")}: ${reason}${places.length ? ` (${some(places, count)})` : ""}.`;
  });
}

/** A file's name within its zip. */
const short = (file) => file.replace(/^.*?\.zip\//i, "");

function some(names, total) {
  const shown = names.slice(0, NAMED);
  return shown.join(", ") + (total > shown.length ? ` and ${number(total - shown.length)} more` : "");
}
