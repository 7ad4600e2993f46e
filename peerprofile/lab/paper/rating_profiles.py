"""Section 3.2: profiles from the rating matrix.

Theorem 2: as users rate more, nearly every profile comes close to a point χ_k that depends on the
user's class alone.
"""

import numpy as np

from peerprofile.lab.paper.models import Floats, RatingModel
from peerprofile.lab.paper.similarity_profiles import class_eigenvectors


def profiles(S: Floats, L: int) -> Floats:
    """Row u is √N·z_u, where z_u is row u of S's top L left singular vectors."""
    return np.asarray(np.sqrt(len(S)) * np.linalg.svd(S, full_matrices=False).U[:, :L])


def pure_profiles(model: RatingModel, L: int) -> Floats:
    """Row k is χ_k, from the eigenvectors of G = R·diag(β)·Rᵀ·diag(α)."""
    beta = np.array(model.item_sizes) / sum(model.item_sizes)
    return class_eigenvectors(model.R * beta @ model.R.T, model.user_sizes, L)
