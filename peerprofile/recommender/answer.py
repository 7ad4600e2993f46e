"""The answer to a query: the ranked list, and advice on what would make it better."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from peerprofile.crowd.storage import Crowd, Crowds, Summary
from peerprofile.errors import PeerprofileError
from peerprofile.recommender.blend import blend, from_friends, serving, with_listings
from peerprofile.recommender.history import History
from peerprofile.recommender.query import Query
from peerprofile.recommender.ranking import Ranking, Recommendation
from peerprofile.recommender.wording import reason, who_likes, with_crowd
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.items import Item

# With fewer likes than this, the list is mostly what is popular.
_FEW_LIKES = 5

WRONG_CLOCK = (
    "This computer's clock seems wrong. Until it is set, kept ballots count whatever their age, "
    "and no change to your own likes reaches friends who are away."
)

Json = dict[str, Any]
# Whether any other peer is known to be there, has only been heard of, or neither. With no daemon,
# it is "offline".
Company = Literal["present", "silent", "none", "offline"]


class Voter(NamedTuple):
    """A member whose ballot is counted."""

    name: str | None
    short_id: str
    ballot: Ballot
    date: int | None  # of a kept ballot; None for a live answer


@dataclass(frozen=True)
class Turnout:
    """What came of a poll."""

    voters: Sequence[Voter]
    asked: int
    radius: float
    cut_short: bool
    company: Company
    keeps_ballots: bool = False  # whether any member, or any of these voters, has signed one for us
    clock_is_wrong: bool = False


# The turnout where no poll was held.
NOBODY = Turnout([], 0, 0, False, "offline")


class Recommender:
    """Answers one peer's queries, from its swarm and its crowds.

    Where members sign no absentee ballots, it keeps its last list for when nobody can be asked.
    Otherwise it keeps none, since a like that is taken back must leave no trace.
    """

    def __init__(self, last_list: Json | None = None, crowds: Crowds | None = None) -> None:
        self.last_list = last_list
        self._crowds = crowds
        self._ranking: tuple[list[bytes], Ranking] | None = None
        self._listed: tuple[History, list[Summary], History] | None = None

    def answer(self, query: Query, history: History, turnout: Turnout) -> Json:
        """The JSON of `recommend --json` and of the API."""
        # Crowds are mapped for one query at a time, so an idle daemon holds nothing of them.
        crowds, faults = self._crowds.open() if self._crowds else ([], {})
        history = self._with_listings(history, crowds)
        heard = [] if query.source == "swarm" else serving(crowds, query.kind)
        if query.source == "crowd":
            if not heard:
                raise PeerprofileError(next(iter(faults.values()), _no_crowd(query.kind)))
            turnout = NOBODY
        voters = [voter for voter in turnout.voters if voter.ballot.items]
        friends = self._ranking_of(voters)
        # A short query must not shorten the list that is kept.
        ranked = blend(friends, heard, history, max(query.n, Query.n), query.rank, query.kind)
        shown, second = ranked[: query.n], []
        if heard:
            second = from_friends(friends, crowds, history, shown, query.rank, query.kind)
        items, age = [_item(found, voters) for found in shown], None

        nobody_voted = not turnout.voters and (turnout.asked or turnout.company != "present")
        if turnout.keeps_ballots:
            self.last_list = None
        elif heard:
            pass  # With a crowd there is always a fresh list, and nothing of it is saved.
        elif ranked and query.kind is None:
            self.last_list = {"items": [found.to_json() for found in ranked], "made": time.time()}
        elif self.last_list and nobody_voted:
            items = list(map(_nameless, _still_good(self.last_list["items"], query, history)))
            age = round(max(0, time.time() - self.last_list["made"]), 1) if items else None
        dates = [voter.date for voter in turnout.voters if voter.date is not None]
        dated = dates and not turnout.clock_is_wrong
        return {
            "items": items,
            "from_friends": [_item(found, voters) for found in second],
            "crowds": sorted({found.crowd.name for found in shown if found.crowd}),
            "asked": turnout.asked,
            "voters": len(turnout.voters) - len(dates),
            "absent": len(dates),
            "radius": math.ceil(round(turnout.radius * 1e4, 6)) / 1e4,
            "cut_short": turnout.cut_short,
            "age": age,
            "absent_age": {"newest": _age(max(dates)), "oldest": _age(min(dates))}
            if dated
            else None,
            "advice": [
                *_advise(query, history, turnout, bool(items), bool(heard)),
                *faults.values(),
            ],
        }

    def _ranking_of(self, voters: Sequence[Voter]) -> Ranking | None:
        if not (ballots := [voter.ballot for voter in voters]):
            return None
        versions = [ballot.version for ballot in ballots]
        if self._ranking is None or self._ranking[0] != versions:
            self._ranking = versions, Ranking(ballots)
        return self._ranking[1]

    def _with_listings(self, history: History, crowds: Sequence[Crowd]) -> History:
        summaries = [crowd.summary for crowd in crowds]
        if self._listed is None or self._listed[:2] != (history, summaries):
            self._listed = history, summaries, with_listings(history, crowds)
        return self._listed[2]


def _item(found: Recommendation, voters: Sequence[Voter]) -> Json:
    item, fans = found.to_json(), [voters[place] for place in found.voters]
    names = sorted((fan.name for fan in fans if fan.name), key=str.casefold)
    ids = [fan.short_id for fan in fans if not fan.name]
    who, crowd = who_likes(names, ids) if fans else "", found.crowd
    return item | {
        "liked_by": names + ids,
        "crowd": crowd and {"name": crowd.name, "label": crowd.label, "likes": crowd.likes},
        "reason": reason(with_crowd(who, crowd) if crowd else who, item["because"]),
    }


def _nameless(saved: Json) -> Json:
    """An item of the last list, which does not say who liked it."""
    who = f"{saved['votes']} nearby peer{'s' * (saved['votes'] != 1)} liked this"
    return saved | {"liked_by": [], "crowd": None, "reason": reason(who, saved["because"])}


def _age(date: int) -> float:
    return round(max(0, time.time() - date), 1)


def _still_good(items: list[Json], query: Query, history: History) -> list[Json]:
    wanted = (item for item in items if query.kind in (None, item["kind"]))
    return [item for item in wanted if Item.parse(item["item"]) not in history.seen][: query.n]


def _no_crowd(kind: str | None) -> str:
    if kind in (None, "film"):
        return "There is no crowd of films. `peerprofile crowd add ml-latest-small` adds one."
    return f"No crowd has items of the kind {kind}. `peerprofile crowd add PATH` adds one."


def _advise(
    query: Query, history: History, turnout: Turnout, found: bool, has_crowd: bool
) -> list[str]:
    advice = []
    what = f"no {query.kind}" if query.kind not in (None, "other") else "nothing"
    if has_crowd and not found:
        advice.append(f"The crowd likes {what} that is new to you. A larger one would help.")
    elif turnout.voters:
        if not found:
            advice.append(f"These peers like {what} that is new to you. More friends would help.")
    elif turnout.company == "offline" and not turnout.keeps_ballots:
        if query.source != "crowd":
            advice.append("This list is from the crowd alone. `peerprofile run` brings in friends.")
    elif turnout.company == "none" and not turnout.keeps_ballots:
        advice.append("You are alone so far. Send a friend what `peerprofile invite` prints.")
        if not has_crowd and query.source == "all" and query.kind in (None, "film"):
            advice.append("`peerprofile crowd add ml-latest-small` gives you a list meanwhile.")
    elif turnout.asked or (turnout.company == "silent" and not turnout.keeps_ballots):
        advice.append("No peer answered. `peerprofile doctor` looks for the cause.")
    else:
        advice.append(f"No peer is within {turnout.radius:g}. A radius of 2 reaches everyone.")
    if turnout.clock_is_wrong:
        advice.append(WRONG_CLOCK)
    if turnout.cut_short:
        advice.append("The radius may hold more peers than this one knows or was told to ask.")
    likes = int(history.liked.sum())
    if likes < _FEW_LIKES:
        have = {0: "no likes yet", 1: "only 1 like"}.get(likes, f"only {likes} likes")
        advice.append(f"You have {have}. Rate or import more, and the list will fit you better.")
    return advice
