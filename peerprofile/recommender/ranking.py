"""From ballots to a list: `votes`, the paper's rule, or `ridge`, which weighs the voters.

`ridge` is EASE (Steck 2019) in its dual form, fitted to the ballots alone. With B the voters ×
items table, y the asker's history and P = (BBᵀ + λI)⁻¹, each voter gets the weight t = P·B·y,
and item j scores t·B_j / (1 − B_jᵀ·P·B_j).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from peerprofile.recommender.history import History
from peerprofile.recommender.reasons import Evidence
from peerprofile.recommender.tally import Tally
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.items import KINDS, Item

RIDGE = 100  # λ
# A long ballot says less about each item: it is scaled by (usual size / its size)^DAMPING.
USUAL_SIZE = 50
DAMPING = 0.18
# Columns of B that are laid out at a time, which bounds a query's memory.
_BLOCK = 2048

Floats = NDArray[np.float32]


@dataclass(frozen=True)
class Recommendation:
    """An item to offer, and the evidence for it."""

    item: Item
    score: float
    votes: int
    because: tuple[Item, ...]  # the person's likes that go with it more often than by chance
    voters: tuple[int, ...] = ()  # the places of the ballots that hold it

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
        self._tally = tally = Tally(ballots)
        self._sizes = sizes = np.bincount(tally.rows, minlength=tally.voters)
        # An item with one vote adds only to the diagonal, and most items have one vote.
        shared = (tally.votes > 1).nonzero()[0]
        blocks = [shared[start : start + _BLOCK] for start in range(0, len(shared), _BLOCK)]
        overlaps = np.zeros((tally.voters, tally.voters))
        for block in map(self._table, blocks):
            overlaps += block @ block.T
        np.fill_diagonal(overlaps, sizes)

        usual = min(USUAL_SIZE, float(np.median(sizes[sizes > 0])))
        scales = (usual / np.maximum(sizes, usual / 10)) ** DAMPING
        scaling = np.outer(scales, scales)
        ridged = overlaps * scaling + RIDGE * np.eye(tally.voters)
        self._inverse = (np.linalg.inv(ridged) * scaling).astype(np.float32)
        self._leverage = np.zeros(tally.items)
        self._leverage[tally.columns] = self._inverse.diagonal()[tally.rows]
        for columns in blocks:
            block = self._table(columns)
            self._leverage[columns] = np.einsum("vj,vj->j", self._inverse @ block, block)

    def top(
        self, history: History, count: int, rank: str = "ridge", kind: str | None = None
    ) -> list[Recommendation]:
        tally = self._tally
        rated = tally.rated(history)
        own = np.append(history.weights, 0)[rated]  # y
        liked = np.append(history.liked, False)[rated].nonzero()[0]
        scores = self._ridge(own) if rank == "ridge" else tally.votes.astype(np.float64)
        open_to_offer = rated < 0
        if kind:
            open_to_offer &= tally.kinds == KINDS.index(kind)
        columns = open_to_offer.nonzero()[0]
        # Ties fall back to votes, so a person with nothing in common gets what is liked most.
        columns = columns[np.lexsort((-tally.votes[columns], -scores[columns].round(6)))]

        picked: list[Recommendation] = []
        offered: set[str | None] = set()
        evidence = Evidence(self._table(liked) > 0, self._sizes)
        for column in columns[: 2 * count + 200].tolist():
            item = tally.item(column)
            if not item or item in history.seen or (kind and item.kind != kind):
                continue
            if offered.isdisjoint(names := {item.marks[0], item.url} - {None}):
                offered |= names
                voters = tally.voters_for(column)
                reasons = rated[liked[evidence.reasons(voters)]]
                because = tuple(dict.fromkeys(history.ratings[n].item for n in reasons))
                score, places = float(scores[column]), tuple(voters.tolist())
                picked.append(Recommendation(item, score, len(places), because, places))
                if len(picked) == count:
                    break
        return picked

    def _ridge(self, own: Floats) -> NDArray[np.float64]:
        tally = self._tally
        weights = self._inverse @ np.bincount(tally.rows, own[tally.columns], tally.voters)
        scores = np.bincount(tally.columns, weights[tally.rows], tally.items)
        return scores / (1 - self._leverage)

    def _table(self, columns: NDArray[np.intp]) -> Floats:
        """These columns of B."""
        tally = self._tally
        place = np.full(tally.items, -1)
        place[columns] = np.arange(len(columns))
        places = place[tally.columns]
        wanted = (places >= 0).nonzero()[0]
        table = np.zeros((tally.voters, len(columns)), np.float32)
        table[tally.rows[wanted], places[wanted]] = 1
        return table


def recommend(
    ballots: Sequence[Ballot], history: History, count: int, rank: str = "ridge"
) -> list[Recommendation]:
    return Ranking(ballots).top(history, count, rank) if any(b.items for b in ballots) else []
