"""From ballots to a list: `votes`, the paper's rule, or `ridge`, which weighs the voters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from peerprofile.recommender.choosing.audience import ASKER, Audience, Tastes
from peerprofile.recommender.choosing.filters import NO_FILTERS, Filters, Offers
from peerprofile.recommender.fit.likeness import Population
from peerprofile.recommender.fit.reasons import Evidence
from peerprofile.recommender.fit.ridge import Ridge
from peerprofile.recommender.fit.table import VoteTable
from peerprofile.recommender.fit.tally import Tally
from peerprofile.recommender.history import History
from peerprofile.taste.ballots import Ballot, open_item
from peerprofile.taste.items import Item
from peerprofile.taste.seen import SeenItems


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
    suits: tuple[int, ...] = ()  # on a movie night: 0 for the asker, and then each companion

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


class Ranking:
    """All that depends on the ballots alone, so that it can serve the next query too."""

    def __init__(self, ballots: Sequence[Ballot]) -> None:
        """Needs at least one ballot that is not empty."""
        self.tally = tally = Tally(ballots)
        self._ballots, self._likes = ballots, dict[int, SeenItems]()
        ones = np.ones(len(tally.rows), np.float32)
        self._table = VoteTable(tally.rows, tally.columns, ones, (tally.voters, tally.items))
        self._sizes = np.bincount(tally.rows, minlength=tally.voters)

    @cached_property
    def _ridge(self) -> Ridge:
        return Ridge(self._table)

    def likes_of(self, voter: int) -> SeenItems:
        """What one ballot holds, under any name."""
        if voter not in self._likes:
            self._likes[voter] = SeenItems(filter(None, map(open_item, self._ballots[voter].items)))
        return self._likes[voter]

    def top(
        self,
        history: History,
        count: int,
        rank: str = "ridge",
        filters: Filters = NO_FILTERS,
        audience: Audience = ASKER,
    ) -> list[Recommendation]:
        tally = self.tally
        rated, tastes = tally.rated(history), Tastes(audience, tally, self._table)
        is_liked = np.append(history.liked, False)[rated]
        open_to_offer = tastes.open_to_offer(history, rated) & filters.mask(tally)
        scores = votes = tally.votes.astype(np.float64)
        if rank == "ridge":
            if tastes.has_subjects:
                everyone = Population(tally.voters, tally.votes, tally.voters)
                open_to_offer &= tastes.relate(self._table, everyone)
            own = np.append(history.weights, 0).astype(np.float32)[rated]
            scores = tastes.scores(self._ridge, own, is_liked, votes / tally.voters, open_to_offer)
        columns = open_to_offer.nonzero()[0]
        # Ties fall back to votes, so a person with nothing in common gets what is liked most.
        columns = columns[np.lexsort((-votes[columns], -scores[columns].round(6)))]

        liked = np.flatnonzero(is_liked & tastes.is_the_askers)
        evidence = Evidence(self._table.dense(liked) > 0, self._sizes)
        offers = Offers(filters)
        picked: list[Recommendation] = []
        for column in columns[: 2 * count + 200].tolist():
            item = tally.item(column)
            is_rewatch = rated[column] >= 0
            if item and (is_rewatch or not tally.is_known(column, history)) and offers.admit(item):
                voters = tally.voters_for(column)
                reasons = (n for n in liked[evidence.reasons(voters)] if n != column)
                because = tuple(dict.fromkeys(history.ratings[rated[n]].item for n in reasons))
                score, places = float(scores[column]), tuple(voters.tolist())
                suits = tastes.suited(column)
                picked.append(
                    Recommendation(item, score, len(places), because, places, suits=suits)
                )
                if len(picked) == count:
                    break
        return picked


def recommend(
    ballots: Sequence[Ballot], history: History, count: int, rank: str = "ridge"
) -> list[Recommendation]:
    return Ranking(ballots).top(history, count, rank) if any(b.items for b in ballots) else []
