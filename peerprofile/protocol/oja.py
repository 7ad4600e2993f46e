"""Step 5: Oja's rule, which moves a peer's coordinates towards the graph's top eigenvectors.

    x   this peer's coordinates: its row of the paper's X, times √N so that nobody needs N
    w   a link's similarity over √(our degree · theirs)
    Π   Σ w·x over our links: our row of WX
    m   our row of MX, where the operator M is W + s·I (`shift`) or W² (`square`)
    f   our term of XᵀMX
    Φ   our running estimate of the swarm's mean f, which step 3 averages
    Φ̄   Φ smoothed, because a peer that reacts at once to its own change to Φ oscillates

Oja's rule is x += γ·(m − x·Φ). At rest, X spans the top L eigenvectors of M.
"""

import math
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from peerprofile import limits
from peerprofile.protocol.averaging import Average
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.protocol.vectors import Array, cut, length

SHIFT = 0.25  # s
# γ. `shift` oscillates from 0.6 on. Under `square` news takes two hops, which damps it.
GAINS = {"shift": 0.3, "square": 0.8}
SMOOTHING = 0.1  # β
# A small swarm has fewer than L directions to find. Nothing holds x back along the unused ones
# but Φ̄, which lags, so x circles for ever unless γ is well below β.
SMALL_SWARM_GAIN = 0.05
_UNUSED = 0.02  # an eigenvalue of Φ̄ below this share of the largest
_EASING = 0.97


class Neighbour(NamedTuple):
    """What a link last told us. `vector` is x, followed by Π under `square`."""

    similarity: float
    degree: float
    vector: Array


class Oja:
    """One peer's coordinates, and the step that moves them."""

    def __init__(self, swarm: SwarmSettings, random: Random) -> None:
        size = swarm.dimensions
        self._square = swarm.operator == "square"
        self.x: Array = np.array([random.gauss(0, 0.1) for _ in range(size)])
        self.pi: Array = np.zeros(size)
        self.phi = Average(size)
        self.smoothed: Array = np.zeros((size, size))
        self._gain = self._full_gain = GAINS[swarm.operator]
        self._solved: tuple[Array, tuple[Array, Array]] | None = None

    @property
    def vector(self) -> Array:
        """What our links need of us."""
        return np.concatenate((self.x, self.pi)) if self._square else self.x

    def step(self, neighbours: Sequence[Neighbour]) -> None:
        x, size = self.x, len(self.x)
        total = _weighted_sum(neighbours)
        self.pi = total[:size]
        m = total[size:] if self._square else SHIFT * x + self.pi
        # Under `square` the paper has f = ΠᵀΠ. It has the same mean, but lags, and diverges.
        half = x[:, None] * (m / 2)
        self.phi.contribute(half + half.T)
        self.smoothed = self.smoothed + SMOOTHING * (self.phi.value - self.smoothed)
        self._ease()

        # The divisor and the cut stand in for the paper's Ψ: they keep an early step finite.
        divisor = max(1, length(self.smoothed) / math.sqrt(size))
        change = (m - x.dot(self.smoothed)) * (self._gain / divisor)
        self.x = cut(x + cut(change, max(1, length(x)) / 2), limits.COORDINATES)

    def rest(self) -> None:
        """In place of a step, for a peer with no links: it adds nothing to the swarm's mean."""
        self.pi = 0 * self.pi
        self.phi.contribute(0 * self.phi.term)

    def profile(self) -> Array:
        """x·Φ̄^½ at unit length, so that each direction counts as much as its eigenvalue."""
        values, directions = self._spectrum()
        profile: Array = directions.dot(np.sqrt(np.maximum(values, 0)) * self.x.dot(directions))
        return profile / max(length(profile), 1e-12)

    def _ease(self) -> None:
        values, _ = self._spectrum()
        eased = max(SMALL_SWARM_GAIN, self._gain * _EASING)
        self._gain = eased if values[0] < _UNUSED * values[-1] else self._full_gain

    def _spectrum(self) -> tuple[Array, Array]:
        """Of Φ̄. Solving it is a third of a step, so it is done once for each Φ̄."""
        if self._solved is None or self._solved[0] is not self.smoothed:
            self._solved = self.smoothed, np.linalg.eigh(self.smoothed)
        return self._solved[1]


def _weighted_sum(neighbours: Sequence[Neighbour]) -> Array:
    """Σ w·vector, over at least one neighbour."""
    similarities, degrees, vectors = zip(*neighbours, strict=True)
    weights = similarities / np.sqrt(np.maximum(degrees, similarities) * sum(similarities))
    total: Array = weights.dot(np.concatenate(vectors).reshape(len(vectors), -1))
    return total
