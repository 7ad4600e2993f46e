"""A query: poll, rank, and say in words what would make the list better."""

import math
import time
from dataclasses import dataclass
from typing import Any

from peerprofile import limits
from peerprofile.daemon.node import Node
from peerprofile.daemon.ratings_cache import RatingsCache
from peerprofile.daemon.settings import Settings
from peerprofile.errors import PeerprofileError
from peerprofile.protocol.poll import Poll
from peerprofile.protocol.trust import CROWD
from peerprofile.recommender.ranking import Ranking
from peerprofile.taste.items import KINDS, Item

RANKS = ("ridge", "votes")
MOST_ITEMS = 1000
# With fewer likes than this, the list is mostly what is popular.
_FEW_LIKES = 5
# Someone rating down a list asks again at each click, which need not trouble a crowd each time.
# A few friends are always asked afresh.
REUSE_SECONDS = 10


@dataclass(frozen=True)
class Query:
    n: int = 10
    radius: float | None = None
    voters: int | None = None
    rank: str = "ridge"
    kind: str | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.n <= MOST_ITEMS:
            raise PeerprofileError(f"n must be from 1 to {MOST_ITEMS}.")
        if self.radius is not None and not 0 <= self.radius < math.inf:
            raise PeerprofileError("The radius must be 0 or more; 2 reaches every peer known.")
        if self.voters is not None and self.voters < 1:
            raise PeerprofileError("The number of voters must be at least 1.")
        if self.rank not in RANKS:
            raise PeerprofileError(f"The rank must be {' or '.join(RANKS)}.")
        if self.kind not in (None, *KINDS):
            raise PeerprofileError(f"The kind must be one of {', '.join(KINDS)}.")


class Queries:
    def __init__(
        self, library: RatingsCache, settings: Settings, last: dict[str, Any] | None
    ) -> None:
        self._library = library
        self._settings = settings
        self.last = last  # the last list that peers voted on, and when
        self._ranking: tuple[list[bytes], Ranking] | None = None
        self._polled: tuple[object, float, Poll] | None = None

    async def run(self, node: Node, query: Query) -> dict[str, Any]:
        poll = await self._poll(node, query)
        items, age = self._rank(poll, query), None
        if items and query.kind is None:
            self.last = {"items": items, "made": time.time()}
        elif self.last and not poll.ballots and (poll.asked or not node.peer.table):
            items = self._still_good(self.last["items"], query)
            age = round(max(0, time.time() - self.last["made"]), 1) if items else None
        return {
            "items": items,
            "asked": poll.asked,
            "voters": len(poll.ballots),
            "radius": math.ceil(round(poll.radius * 1e4, 6)) / 1e4,
            "cut_short": poll.cut_short,
            "age": age,
            "advice": self._advise(node, poll, query, bool(items)),
        }

    async def _poll(self, node: Node, query: Query) -> Poll:
        voters = query.voters or (self._settings.voters if query.radius is None else None)
        voters = voters and min(voters, limits.MOST_VOTERS)
        terms, now = (node, node.peer.blocked, voters, query.radius), time.monotonic()
        if self._polled and self._polled[0] == terms and now - self._polled[1] < REUSE_SECONDS:
            return self._polled[2]
        poll = await node.poll(voters, query.radius, self._settings.deadline)
        # One that fell short may find more voters a moment later.
        lasting = len(poll.ballots) >= CROWD and not poll.missing
        self._polled = (terms, now, poll) if lasting else None
        return poll

    def _rank(self, poll: Poll, query: Query) -> list[dict[str, Any]]:
        if not (ballots := [ballot for ballot in poll.ballots if ballot.items]):
            return []
        versions = [ballot.version for ballot in ballots]
        if self._ranking is None or self._ranking[0] != versions:
            self._ranking = versions, Ranking(ballots)
        top = self._ranking[1].top(self._library.history, query.n, query.rank, query.kind)
        return [recommendation.to_json() for recommendation in top]

    def _still_good(self, items: list[dict[str, Any]], query: Query) -> list[dict[str, Any]]:
        seen = self._library.history.seen
        wanted = (item for item in items if query.kind in (None, item["kind"]))
        return [item for item in wanted if Item.parse(item["item"]) not in seen][: query.n]

    def _advise(self, node: Node, poll: Poll, query: Query, found: bool) -> list[str]:
        advice = []
        if not node.peer.table and not node.peer.detector.silent and not node.bootstrap.outcomes:
            advice.append("You are alone so far. Send a friend what `peerprofile invite` prints.")
        elif not node.peer.table or (poll.asked and not poll.ballots):
            advice.append("No peer answered. `peerprofile doctor` looks for the cause.")
        elif not poll.asked:
            advice.append(f"No peer is within {poll.radius:g}. A radius of 2 reaches everyone.")
        elif not found:
            what = f"no {query.kind}" if query.kind not in (None, "other") else "nothing"
            advice.append(f"These peers like {what} that is new to you. More friends would help.")
        if poll.cut_short:
            advice.append("The radius may hold more peers than this one knows or was told to ask.")
        likes = int(self._library.history.liked.sum())
        if likes < _FEW_LIKES:
            have = {0: "no likes yet", 1: "only 1 like"}.get(likes, f"only {likes} likes")
            advice.append(
                f"You have {have}. Rate or import more, and the list will fit you better."
            )
        return advice
