"""How much each item goes with some given ones.

It is the likes that two items have in common beyond chance, as a cosine. A ridge fit would answer
the same question with famous items, since it is cautious.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from peerprofile.recommender.fit.ridge import Doubles
from peerprofile.recommender.fit.table import Indices, VoteTable

# A likeness that this many people attest counts half, since one fan's likes all go together.
_FEW_FANS = 2


@dataclass(frozen=True)
class Population:
    """Everyone whose likes are known. A table may hold only a sample of the crowd among them."""

    people: int
    likes: Indices  # of each item, among all of them
    friends: int  # the last rows of the table, which are no sample
    genres: NDArray[np.uint64] | None = None  # of each item, as bits


def likeness(table: VoteTable, subjects: Indices, everyone: Population) -> tuple[Doubles, Doubles]:
    """Each item's likeness to the subjects, and how many of their fans in the table like it."""
    is_like, likes = table.values == 1, np.maximum(everyone.likes, 1)
    rows, columns = table.rows[is_like], table.columns[is_like]
    is_friend = np.arange(table.voters) >= table.voters - everyone.friends
    scores, attested = np.zeros(table.items), np.zeros(table.items)
    for subject, is_fan in zip(subjects, table.dense(subjects).T == 1, strict=True):
        # Each sampled fan stands for several.
        stands_for = (likes[subject] - is_fan[is_friend].sum()) / max(1, is_fan[~is_friend].sum())
        theirs = is_fan[rows]
        seen = np.bincount(columns[theirs], minlength=table.items)
        weights = np.where(is_friend, 1, stands_for)[rows[theirs]]
        both = np.minimum(np.bincount(columns[theirs], weights, table.items), likes)
        pairs = likes * float(likes[subject])
        cosine = (both - pairs / everyone.people) / np.sqrt(pairs) * seen / (seen + _FEW_FANS)
        if everyone.genres is not None:
            cosine *= 1 + _genres_in_common(everyone.genres, everyone.genres[subject])
        scores += cosine
        attested += seen
    return scores / max(1, len(subjects)), attested


def _genres_in_common(genres: NDArray[np.uint64], subject: np.uint64) -> Doubles:
    """From 0 to 1, as a cosine."""
    sizes = np.bitwise_count(genres) * float(np.bitwise_count(subject))
    return np.asarray(np.bitwise_count(genres & subject) / np.sqrt(np.maximum(sizes, 1)))
