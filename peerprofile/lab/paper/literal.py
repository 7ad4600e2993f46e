"""The paper's design from end to end, on real ratings: random probes, then plain votes.

The eigenvectors are exact, which is the best that its gossip could reach.
"""

import numpy as np

from peerprofile.lab.paper.models import Floats
from peerprofile.lab.paper.similarity_profiles import profiles

# About the mean degree of the paper's own test graph.
PROBES = 40


def vicinities(
    overlaps: Floats, items: int, L: int, voters: int, rng: np.random.Generator
) -> list[list[int]]:
    """For each user, the others with the nearest profiles. `overlaps` counts common likes."""
    N, sizes = len(overlaps), overlaps.diagonal()
    spreads = np.sqrt(np.maximum(sizes * (items - sizes), 1))
    pearson = (items * overlaps - np.outer(sizes, sizes)) / np.outer(spreads, spreads)
    probed = np.triu(rng.random((N, N)) < PROBES / N, 1)
    rows = profiles(np.maximum(pearson, 0) * (probed | probed.T), min(L, N))
    nearest = (((rows - row) ** 2).sum(axis=1).argsort(kind="stable") for row in rows)
    return [order[order != u][:voters].tolist() for u, order in enumerate(nearest)]
