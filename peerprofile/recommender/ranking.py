"""From ballots to a list: `votes`, the paper's rule, or `ridge`, which weighs the voters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from peerprofile.recommender.history import History
from peerprofile.recommender.reasons import Evidence
from peerprofile.recommender.ridge import Ridge
from peerprofile.recommender.table import VoteTable
from peerprofile.recommender.tally import Tally
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.items import KINDS, Item


@dataclass(frozen=True)
class CrowdSupport:
    """What a crowd has to say for an item."""

    name: str
    label: str  # what a reason calls the crowd
    likes: int  # among all of its raters
    by_taste: bool  # whether it was picked for the asker's taste, and not for being popular


@dataclass(frozen=True)
class Recommendation:
    """An item to offer, and the evidence for it."""

    item: Item
    score: float
    votes: int  # of peers: a crowd's raters are never counted here
    because: tuple[Item, ...]  # the person's likes that go with it more often than by chance
    voters: tuple[int, ...] = ()  # the places of the ballots that hold it
    crowd: CrowdSupport | None = None

    def to_json(self) -> dict[str, Any]:
        return {
            "item": self.item.name,
            "title": self.item.label,
            "score": round(self.score, 4),
            "votes": self.votes,
            "because": [item.label for item in self.because],
            "kind": self.item.kind,
            "url": self.item.url,
        }


class Offers:
    """Lets an item onto a list once, under whichever name, and only if it is of the right kind."""

    def __init__(self, kind: str | None = None) -> None:
        self._kind = kind
        self._names: set[str | None] = set()

    def admit(self, item: Item, *other_spellings: Item) -> bool:
        spellings = (item, *other_spellings)
        if self._kind not in (None, item.kind):
            return False
        names = {name for each in spellings for name in (each.marks[0], each.url)} - {None}
        if is_new := self._names.isdisjoint(names):
            self._names |= names
        return is_new


class Ranking:
    """All that depends on the ballots alone, so that it can serve the next query too."""

    def __init__(self, ballots: Sequence[Ballot]) -> None:
        """Needs at least one ballot that is not empty."""
        self.tally = tally = Tally(ballots)
        ones = np.ones(len(tally.rows), np.float32)
        self._table = VoteTable(tally.rows, tally.columns, ones, (tally.voters, tally.items))
        self._sizes = np.bincount(tally.rows, minlength=tally.voters)

    @cached_property
    def _ridge(self) -> Ridge:
        return Ridge(self._table)

    def top(
        self, history: History, count: int, rank: str = "ridge", kind: str | None = None
    ) -> list[Recommendation]:
        tally = self.tally
        rated = tally.rated(history)
        open_to_offer = rated < 0
        if kind:
            open_to_offer &= tally.kinds == KINDS.index(kind)
        if rank == "ridge":
            scores = self._ridge.scores(np.append(history.weights, 0)[rated], open_to_offer)
        else:
            scores = tally.votes.astype(np.float64)
        columns = open_to_offer.nonzero()[0]
        # Ties fall back to votes, so a person with nothing in common gets what is liked most.
        columns = columns[np.lexsort((-tally.votes[columns], -scores[columns].round(6)))]

        liked = np.append(history.liked, False)[rated].nonzero()[0]
        evidence = Evidence(self._table.dense(liked) > 0, self._sizes)
        offers = Offers(kind)
        picked: list[Recommendation] = []
        for column in columns[: 2 * count + 200].tolist():
            item = tally.item(column)
            if item and not tally.is_known(column, history) and offers.admit(item):
                voters = tally.voters_for(column)
                reasons = rated[liked[evidence.reasons(voters)]]
                because = tuple(dict.fromkeys(history.ratings[n].item for n in reasons))
                score, places = float(scores[column]), tuple(voters.tolist())
                picked.append(Recommendation(item, score, len(places), because, places))
                if len(picked) == count:
                    break
        return picked


def recommend(
    ballots: Sequence[Ballot], history: History, count: int, rank: str = "ridge"
) -> list[Recommendation]:
    return Ranking(ballots).top(history, count, rank) if any(b.items for b in ballots) else []
