// The watchlist for other programs: a file for Letterboxd, and an address for Radarr.

import { get, post } from "../../core/api.js";
import { $ } from "../../core/dom.js";
import { agrees } from "../../parts/dialog.js";
import { offerCopy, saveFile } from "../../parts/handing.js";
import { attempt } from "../../parts/toast.js";

/** Gives whether Radarr has an address. */
export const loadRadarr = async () => show(await get("watchlist/radarr"));

function show({ path }) {
  $("radarr").checked = Boolean(path);
  $("radarr-address").hidden = !path;
  // The page's own address is right behind a proxy or a tunnel too.
  $("radarr-url").value = path ? new URL(`.${path}`, location.href).href : "";
  return Boolean(path);
}

const change = (body) => attempt(async () => show(await post("watchlist/radarr/switch", body)));

$("letterboxd-csv").addEventListener("click", () => attempt(() => saveFile("watchlist.csv", "watchlist/letterboxd")));
$("radarr").addEventListener("change", async () => {
  const on = $("radarr").checked;
  if (!(await change({ on }))) $("radarr").checked = !on;
});
$("radarr-renew").addEventListener("click", async () => {
  const warning = "The present one stops working, so Radarr has to be given the new one.";
  if (await agrees("Make a new address?", "Renew", warning)) change({ on: true, renew: true });
});
offerCopy($("radarr-url"), $("radarr-copy"), "address");
