// Asking the router for a port.

import { get, post } from "../../core/api.js";
import { $, write } from "../../core/dom.js";
import { beat } from "../../core/pulse.js";
import { attempt, tell } from "../../parts/toast.js";

export async function updateRouter() {
  const { enabled, fixed, detail } = (await get("network")).port_mapping;
  $("port-mapping").checked = Boolean(enabled);
  $("port-mapping").disabled = fixed;
  const about = "It opens one port, for peers and never for this page, on whichever network you are on.";
  write($("port-detail"), `${enabled ? detail : about}${fixed ? " This peer’s port_mapping setting decides." : ""}`);
}

export const mapPort = (enabled) => attempt(async () => {
  if (enabled) tell("Asking your router…");
  const { detail, address } = (await post("port-mapping", { enabled })).port_mapping;
  tell(address ? `${detail} Send friends the invite as it is now.` : detail, { failed: enabled && !address });
  await beat();
});

$("port-mapping").addEventListener("change", () => mapPort($("port-mapping").checked));
