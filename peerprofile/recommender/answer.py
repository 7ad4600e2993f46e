"""The answer to a query: the ranked list, and advice on what would make it better."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from peerprofile.recommender.history import History
from peerprofile.recommender.query import Query
from peerprofile.recommender.ranking import Ranking
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.items import Item

# With fewer likes than this, the list is mostly what is popular.
_FEW_LIKES = 5

Json = dict[str, Any]
# Whether any other peer is known to be there, has only been heard of, or neither.
Company = Literal["present", "silent", "none"]


@dataclass(frozen=True)
class Turnout:
    """What came of a poll."""

    ballots: Sequence[Ballot]
    asked: int
    radius: float
    cut_short: bool
    company: Company


class Recommender:
    """Answers one peer's queries, and keeps its last list for when nobody can be asked."""

    def __init__(self, last_list: Json | None = None) -> None:
        self.last_list = last_list
        self._ranking: tuple[list[bytes], Ranking] | None = None

    def answer(self, query: Query, history: History, turnout: Turnout) -> Json:
        """The JSON of `recommend --json` and of the API."""
        # A short query must not shorten the list that is kept.
        ranked = self._rank(query, history, turnout.ballots, max(query.n, Query.n))
        items, age = ranked[: query.n], None
        nobody_voted = not turnout.ballots and (turnout.asked or turnout.company != "present")
        if ranked and query.kind is None:
            self.last_list = {"items": ranked, "made": time.time()}
        elif self.last_list and nobody_voted:
            items = _still_good(self.last_list["items"], query, history)
            age = round(max(0, time.time() - self.last_list["made"]), 1) if items else None
        return {
            "items": items,
            "asked": turnout.asked,
            "voters": len(turnout.ballots),
            "radius": math.ceil(round(turnout.radius * 1e4, 6)) / 1e4,
            "cut_short": turnout.cut_short,
            "age": age,
            "advice": _advise(query, history, turnout, bool(items)),
        }

    def _rank(
        self, query: Query, history: History, ballots: Sequence[Ballot], count: int
    ) -> list[Json]:
        if not (ballots := [ballot for ballot in ballots if ballot.items]):
            return []
        versions = [ballot.version for ballot in ballots]
        if self._ranking is None or self._ranking[0] != versions:
            self._ranking = versions, Ranking(ballots)
        top = self._ranking[1].top(history, count, query.rank, query.kind)
        return [recommendation.to_json() for recommendation in top]


def _still_good(items: list[Json], query: Query, history: History) -> list[Json]:
    wanted = (item for item in items if query.kind in (None, item["kind"]))
    return [item for item in wanted if Item.parse(item["item"]) not in history.seen][: query.n]


def _advise(query: Query, history: History, turnout: Turnout, found: bool) -> list[str]:
    advice = []
    if turnout.company == "none":
        advice.append("You are alone so far. Send a friend what `peerprofile invite` prints.")
    elif turnout.company == "silent" or (turnout.asked and not turnout.ballots):
        advice.append("No peer answered. `peerprofile doctor` looks for the cause.")
    elif not turnout.asked:
        advice.append(f"No peer is within {turnout.radius:g}. A radius of 2 reaches everyone.")
    elif not found:
        what = f"no {query.kind}" if query.kind not in (None, "other") else "nothing"
        advice.append(f"These peers like {what} that is new to you. More friends would help.")
    if turnout.cut_short:
        advice.append("The radius may hold more peers than this one knows or was told to ask.")
    likes = int(history.liked.sum())
    if likes < _FEW_LIKES:
        have = {0: "no likes yet", 1: "only 1 like"}.get(likes, f"only {likes} likes")
        advice.append(f"You have {have}. Rate or import more, and the list will fit you better.")
    return advice
