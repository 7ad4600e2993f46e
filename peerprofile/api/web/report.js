// An import's report, in words.

import { element } from "./dom.js";
import { counted, number } from "./words.js";

// Files or rows named on one line.
const NAMED = 5;

/** The heading, and then the elements that go below it. */
export function describe(report, isPrivate) {
  const { imported, seen, changed } = report;
  const lines = [
    seen > 0 && `Noted ${counted(seen, "item")} as seen but not rated.`,
    changed < imported + seen && `New or changed: ${number(changed)}. You had the rest already.`,
    ...files(report),
    ...skipped(report),
  ];
  return [
    `Imported ${counted(imported, isPrivate ? "private rating" : "rating")}`,
    element("ul", {}, ...lines.filter(Boolean).map((line) => element("li", {}, line))),
    imported > 0 && element("a", { href: "#/" }, "See your recommendations"),
  ];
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
