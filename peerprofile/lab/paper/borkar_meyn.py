"""Section 4: Oja's method in one step, as Borkar and Meyn made it stable. Still centralised.

For a positive definite A, X tends to an orthonormal basis of the top eigenspace.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from peerprofile.lab.paper.gains import a
from peerprofile.lab.paper.models import Floats


def borkar_meyn(A: Floats, X: Floats, rng: np.random.Generator) -> Iterator[Floats]:
    """Yields X after each step."""
    for t in count(2):
        AX = A @ X
        Z = 1 + np.sum(X**2)
        X = X + a(t) / Z * (AX - X @ (X.T @ AX) + rng.standard_normal(X.shape))
        yield X
