"""Section 3.2.4: recommending by a vote of the users whose profiles are near.

With a radius that is small beside the distance between classes, the votes put items in the order
of the voter's true affinity for them.
"""

import numpy as np

from peerprofile.lab.paper.measures import squared_distances
from peerprofile.lab.paper.models import Floats


def votes(S: Floats, profiles: Floats, d: float) -> Floats:
    """V[u, f] counts the users in u's d-vicinity, u included, who like item f."""
    vicinities = squared_distances(profiles, profiles) <= d**2
    np.fill_diagonal(vicinities, True)
    return np.asarray(vicinities @ S, np.float64)


def radius(pure: Floats) -> float:
    """The proof's 2ρ₀ at its bound: a third of the least distance between two classes."""
    between = squared_distances(pure, pure)[np.triu_indices(len(pure), 1)]
    return float(np.sqrt(between.min()) / 3)
