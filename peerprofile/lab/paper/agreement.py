"""Section 3.3: do users whose profiles are near rate the same things?

As in the paper, any rating counts as a sign of interest, whatever its stars.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from peerprofile.errors import PeerprofileError
from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.paper.measures import squared_distances
from peerprofile.lab.paper.models import Floats
from peerprofile.lab.paper.rating_profiles import profiles

_FEWEST_USERS = 3
# A small set keeps this many users, however unlike their counts of ratings are.
_ENOUGH_USERS = 100


def select(data: DataSet, size: int) -> Floats:
    """S for the most rated items, and the users who rated about as many of them as the median."""
    counts = Counter(rating.item for ratings in data.people.values() for rating in ratings)
    column = {item: j for j, (item, _) in enumerate(counts.most_common(size))}
    rows = [[column[r.item] for r in rated if r.item in column] for rated in data.people.values()]
    rows = [row for row in rows if len(row) >= 2]
    if len(rows) < _FEWEST_USERS:
        raise PeerprofileError(
            f"{data.name} has fewer than {_FEWEST_USERS} people with 2 ratings. Give a larger set."
        )
    usual = np.median([len(row) for row in rows])
    rows.sort(key=lambda row: abs(np.log(len(row) / usual)))
    alike = sum(usual / 2 <= len(row) <= usual * 2 for row in rows)
    rows = rows[: min(size, max(alike, _ENOUGH_USERS))]
    S = np.zeros((len(rows), len(column)))
    for u, row in enumerate(rows):
        S[u, row] = 1
    return S


def agreement(
    S: Floats, dimensions: Sequence[int], neighbours: int, rng: np.random.Generator
) -> tuple[Floats, float]:
    """Hides one rating of each user, and profiles them from the rest.

    Gives, for each L and k, how often the k-th nearest user has rated the hidden item, and then
    how often a user picked at random has.
    """
    users = np.arange(len(S))
    hidden = np.array([rng.choice(np.flatnonzero(row)) for row in S])
    observed = S.copy()
    observed[users, hidden] = 0
    all_profiles = profiles(observed, max(dimensions))
    frequencies = []
    for L in dimensions:
        distances = squared_distances(all_profiles[:, :L], all_profiles[:, :L])
        distances[users, users] = np.inf
        nearest = np.argsort(distances, axis=1)[:, : min(neighbours, len(S) - 1)]
        frequencies.append(observed[nearest, hidden[:, None]].mean(axis=0))
    return np.array(frequencies), float(observed.sum(axis=0)[hidden].mean() / (len(S) - 1))
