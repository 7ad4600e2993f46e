"""Section 4.1: the distributed scheme, with all users in step.

Borkar and Meyn need XᵀAX and the size of X, which no user can see. So each user keeps estimates of
their averages, Φ and Ψ, by gossip with neighbours. Theorem 3: X still tends to an orthonormal basis
of the top eigenspace. Row u of every array is user u's, and only products with A or with the
graph's Laplacian mix rows, so each user hears from neighbours alone.
"""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from peerprofile.lab.paper.gains import a, b
from peerprofile.lab.paper.models import Floats


def shifted(A: Floats, epsilon: float = 0.1) -> Floats:
    """A + (Δ + ε)·I, which has A's eigenvectors and is positive definite."""
    return np.asarray(A + (np.abs(A).sum(axis=1).max() + epsilon) * np.eye(len(A)))


def synchronous(A: Floats, X: Floats, rng: np.random.Generator) -> Iterator[Floats]:
    """Yields X after each step. A must be positive semidefinite, and its graph connected."""
    N, L = X.shape
    linked = (A != 0) & ~np.eye(N, dtype=bool)
    degrees = linked.sum(axis=1)
    laplacian = np.diag(degrees.astype(np.float64)) - linked

    AX = A @ X
    Phi = f = X[:, :, None] * AX[:, None, :]
    Psi = g = np.sum(X**2, axis=1)
    # While b(t) is above 1 / degree, gossip amplifies differences, so the clock starts later.
    # The theorem holds for any starting time.
    for t in count(max(2, math.ceil(degrees.max() ** 1.5))):
        Y = np.maximum(np.maximum(1, np.abs(Psi)), np.abs(Phi).sum(axis=(1, 2)) / (N * L**2))
        xi = rng.standard_normal((N, L))
        X = X + a(t) / Y[:, None] * (AX - N * np.einsum("uk,ukl->ul", X, Phi) + xi)

        AX = A @ X
        f_before, f = f, X[:, :, None] * AX[:, None, :]
        g_before, g = g, np.sum(X**2, axis=1)
        Phi = Phi - b(t) * np.tensordot(laplacian, Phi, 1) + f - f_before
        Psi = Psi - b(t) * (laplacian @ Psi) + g - g_before
        yield X
