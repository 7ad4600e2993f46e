// What the page says of a member, and blocking one.

import { post } from "../../core/api.js";
import { changed } from "../../core/library.js";
import { ago, counted } from "../../core/words.js";
import { attempt, tell } from "../../parts/toast.js";

// A settled swarm has a round every 75 seconds.
const PRESENT_SECONDS = 180;

export const isPresent = ({ away, last_heard: heard }) => !away && heard !== null && heard < PRESENT_SECONDS;

export function presence(member) {
  if (isPresent(member)) return "Online";
  return member.last_heard === null ? "Not heard from yet" : `Last heard ${ago(member.last_heard)}`;
}

export const inCommon = ({ in_common: count }) => (count === null ? "Likes not seen yet" : `${counted(count, "like")} in common`);

export const setBlocked = (id, name, blocked) => attempt(async () => {
  await post("block", { id, blocked });
  tell(blocked ? `Blocked ${name}.` : `${name} is not blocked.`, { reverse: () => setBlocked(id, name, !blocked) });
  changed();
});
