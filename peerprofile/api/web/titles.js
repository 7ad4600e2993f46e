// An item's title in a row, with its kind and its page at IMDb.

import { element } from "./dom.js";

export function titleOf({ title, kind, url }, ...tags) {
  const name = element("bdi", {}, title);
  const link = { href: url, target: "_blank", rel: "noreferrer", title: "Open at IMDb" };
  return element(
    "div",
    { class: "title" },
    url?.startsWith("https://") ? element("a", { ...link, "data-part": "title" }, name) : name,
    !["film", "other"].includes(kind) && tag(kind[0].toUpperCase() + kind.slice(1)),
    ...tags,
  );
}

export const tag = (words, tone = "") => element("span", { class: `tag ${tone}` }, words);
