"""Section 4: Oja and Karhunen's centralised method.

Given random matrices A_k whose mean is A, the columns of X tend to A's top eigenvectors, in order.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from peerprofile.lab.paper.gains import a
from peerprofile.lab.paper.models import Floats


def oja_karhunen(samples: Iterable[Floats], X: Floats) -> Iterator[Floats]:
    """Yields X after each sample. Γ_k is a(k)·I, and R_k comes from a QR factorisation."""
    for k, A_k in enumerate(samples, 2):
        X = np.asarray(np.linalg.qr(X + a(k) * (A_k @ X)).Q, np.float64)
        yield X
