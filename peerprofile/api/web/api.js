// Calls to the local API. Each fails with a Problem, whose message is fit to show.

import { accept, refuse, token } from "./signin.js";
import { forPage } from "./words.js";

export class Problem extends Error {}
export class Stopped extends Problem {}
export class SignedOut extends Problem {}

export const get = (route, query, options) => call(route, query, options);
export const post = (route, body) => call(route, {}, { method: "POST", body: JSON.stringify(body) });
export const upload = (body, query) => call("import", query, { method: "POST", body });
export const download = (format) => call("export", { format }, {}, "blob");

async function call(route, query = {}, options = {}, form = "json") {
  const given = token();
  if (!given) throw new SignedOut("You are signed out.");
  const search = new URLSearchParams(Object.entries(query).filter(([, value]) => value != null));
  let response, answer;
  try {
    // A header cannot carry every character that a mangled link can.
    const headers = { Authorization: `Bearer ${given.replace(/[^ -~]/g, "?")}` };
    response = await fetch(`v1/${route}?${search}`, { ...options, headers });
    answer = await (response.ok ? response[form]() : response.json().catch(() => ({})));
  } catch {
    throw new Stopped("peerprofile does not answer. Try again when it is back.");
  }
  if (response.status === 401) {
    refuse(given);
    return call(route, query, options, form);
  }
  if (!response.ok) {
    throw new Problem(forPage(answer.error ?? `That failed with error ${response.status}. Try again.`));
  }
  accept(given);
  return answer;
}
