"""Section 3.1: profiles from observed similarities.

Theorem 1: as users probe more, nearly every profile comes close to a point t_k that depends on
the user's class alone.
"""

import numpy as np

from peerprofile.lab.paper.measures import top_eigenvectors
from peerprofile.lab.paper.models import Floats, SimilarityModel


def profiles(A: Floats, L: int) -> Floats:
    """Row u is √N·z_u, where z_u is row u of A's top L eigenvectors."""
    return np.asarray(np.sqrt(len(A)) * top_eigenvectors(A, L))


def pure_profiles(model: SimilarityModel, L: int) -> Floats:
    """Row k is t_k, from the eigenvectors of M = B·diag(α)."""
    return class_eigenvectors(model.pB, model.sizes, L)


def class_eigenvectors(symmetric: Floats, sizes: tuple[int, ...], L: int) -> Floats:
    """The top eigenvectors of symmetric·diag(α), each of α-norm 1, α being the classes' shares."""
    root = np.sqrt(np.array(sizes) / sum(sizes))[:, None]
    return np.asarray(top_eigenvectors(root * symmetric * root.T, L) / root)
