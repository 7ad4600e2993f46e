// Calls to the local API. Each fails with a Problem, whose message is fit to show.

import { accept, refuse, token } from "./signin.js";
import { forPage } from "./words.js";

export class Problem extends Error {}
export class Stopped extends Problem {}
export class SignedOut extends Problem {}

/** The daemon's refusal. `answer` is its JSON, with the message as the terminal would show it. */
export class Refused extends Problem {
  constructor(answer) {
    super(forPage(answer.error));
    this.answer = answer;
  }
}

const asJson = (response) => response.json();

export const get = (route, query, options) => call(route, query, options, asJson);
export const post = (route, body = {}) => call(route, {}, { method: "POST", body: JSON.stringify(body) }, asJson);
export const upload = (route, body, query) => call(route, query, { method: "POST", body }, asJson);
export const getFile = (route, query) =>
  call(route, query, {}, async (response) => ({ status: response.status, blob: await response.blob() }));

/** A list repeats its name, and what is null is left out. */
export function queryString(query) {
  const pairs = Object.entries(query).flatMap(([name, value]) => [value].flat().map((each) => [name, each]));
  return String(new URLSearchParams(pairs.filter(([, value]) => value != null)));
}

async function call(route, query = {}, options = {}, read) {
  const given = token();
  if (!given) throw new SignedOut("You are signed out.");
  let response, answer;
  try {
    // A header cannot carry every character that a mangled link can.
    const headers = { Authorization: `Bearer ${given.replace(/[^ -~]/g, "?")}` };
    response = await fetch(`v1/${route}?${queryString(query)}`, { ...options, headers });
    answer = await (response.ok ? read(response) : response.json().catch(() => ({})));
  } catch {
    throw new Stopped("peerprofile does not answer. Try again when it is back.");
  }
  if (response.status === 401) {
    refuse(given);
    return call(route, query, options, read);
  }
  if (!response.ok) throw new Refused({ error: `That failed with error ${response.status}. Try again.`, ...answer });
  accept(given);
  return answer;
}

/** Wraps a request so that it gives null once a later call has overtaken it. */
export function newestOnly(request) {
  let calls = 0;
  return async (...given) => {
    const mine = ++calls;
    try {
      const answer = await request(...given);
      return mine === calls ? answer : null;
    } catch (problem) {
      if (mine === calls) throw problem;
      return null;
    }
  };
}
