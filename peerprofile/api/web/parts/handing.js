// Handing something to the person: a file to save, or a line to paste elsewhere.

import { getFile } from "../core/api.js";
import { element } from "../core/dom.js";
import { tell } from "./toast.js";

export async function saveFile(name, route, query) {
  const href = URL.createObjectURL((await getFile(route, query)).blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function offerCopy(field, button, noun) {
  field.addEventListener("focus", () => field.select());
  button.addEventListener("click", async () => {
    field.select();
    try {
      await navigator.clipboard.writeText(field.value);
      tell(`Copied the ${noun}.`);
    } catch {
      // A page that came over plain HTTP from another machine has no clipboard.
      tell(`The ${noun} is selected. Copy it with your keyboard or menu.`);
    }
  });
}
