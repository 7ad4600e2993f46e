// Starting to follow a service: its address and login, a preview, and the person's yes.

import { post, Problem } from "../../core/api.js";
import { $, element, isolated, onSubmit, showEach, showNotes, write } from "../../core/dom.js";
import { changed } from "../../core/library.js";
import { counted, forPage } from "../../core/words.js";
import { agrees, showDialog } from "../../parts/dialog.js";
import { tell } from "../../parts/toast.js";

const LOGIN = ["user", "password", "token"];
const QUICK_CONNECT_MILLISECONDS = 2000;

let services = [];

const chosen = () => services.find(({ service }) => service === $("follow-service").value);

export function offerServices(offered) {
  services = offered;
  showEach($("follow-service"), services, ({ service, label }) => element("option", { value: service }, label));
  showFields();
}

export function signInAgain(source) {
  $("follow-service").value = source.service;
  $("follow-address").value = source.address;
  $("follow-user").value = source.user ?? "";
  $("follow-private").checked = source.private;
  showFields();
  ($("follow-login").querySelector("[type=password]:enabled") ?? $("follow-address")).focus();
}

function showFields() {
  const { address, gives, login, quick_connect: hasQuickConnect } = chosen();
  write($("follow-address-label"), address);
  write($("follow-gives"), `It gives ${gives}.${hasQuickConnect ? " Leave the name and password empty to use Quick Connect." : ""}`);
  $("follow-login").hidden = $("follow-tls").hidden = !login.length;
  for (const name of LOGIN) {
    const field = $(`follow-${name}`);
    field.disabled = field.parentNode.hidden = !login.includes(name);
    field.required = !hasQuickConnect;
  }
}

async function follow() {
  const { service, label, login } = chosen();
  const request = {
    service,
    address: $("follow-address").value.trim(),
    private: $("follow-private").checked,
    ca: await $("follow-ca").files[0]?.text(),
    ...Object.fromEntries(login.map((name) => [name, $(`follow-${name}`).value || undefined])),
  };
  showNotes($("follow-result"), [`Asking ${label}…`]);
  let found = await post("sources/preview", request);
  showNotes($("follow-result"), []);
  const { preview } = found;
  if (found.code) found = await quickConnect(found);
  if (!found || !(await agrees(`Follow ${label}?`, "Follow", ...found.summary.map(forPage), samples(found)))) {
    return post("sources/cancel", { preview });
  }
  const { message } = await post("sources/follow", { preview });
  $("follow-form").reset();
  showFields();
  tell(`Following ${label}. ${forPage(message)}`);
  changed();
}

/** Gives the whole preview once the code has been entered, or null if the person gives up. */
async function quickConnect({ preview, code, summary }) {
  const dialog = showDialog("Quick Connect", element("p", { class: "code" }, code), ...summary.map((words) => element("p", {}, words)));
  try {
    while (dialog.open) {
      await new Promise((done) => setTimeout(done, QUICK_CONNECT_MILLISECONDS));
      const found = await post("sources/preview", { preview });
      if (!found.code && dialog.open) return found;
    }
    return null;
  } finally {
    dialog.close();
  }
}

function samples(found) {
  const line = ({ title, stars }) => element("li", {}, isolated(title), `: ${stars === null ? "seen" : counted(stars, "star")}`);
  return found.samples.length > 0 && element("ul", { class: "note" }, ...found.samples.map(line));
}

$("follow-service").addEventListener("change", () => {
  // A password that was typed for one service must not go to another.
  for (const name of LOGIN) $(`follow-${name}`).value = "";
  $("follow-ca").value = "";
  showFields();
});
onSubmit($("follow-form"), async () => {
  if ($("follow-preview").ariaBusy === "true") return;
  $("follow-preview").ariaBusy = true;
  try {
    await follow();
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    showNotes($("follow-result"), [problem.message], "warning");
  } finally {
    $("follow-preview").ariaBusy = false;
  }
});
