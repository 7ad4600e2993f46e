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
# Until Φ̄ has moved by this share, its old root is out by less than a profile's bytes can show.
_UNMOVED = 0.01


class Neighbour(NamedTuple):
    """What a link last told us. `vector` is x, followed by Π under `square`."""

    similarity: float
    degree: float
    vector: Array


class _Solved(NamedTuple):
    """What the eigenvalues of one Φ̄ tell."""

    smoothed: Array
    length: float
    root: Array
    has_unused: bool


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
        self._solved: _Solved | None = None
        self._checked: Array | None = None  # the last Φ̄ that it was found to fit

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
        eased = max(SMALL_SWARM_GAIN, self._gain * _EASING)
        self._gain = eased if self._solve().has_unused else self._full_gain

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
        profile: Array = self.x.dot(self._solve().root)
        return profile / max(length(profile), 1e-12)

    def _solve(self) -> _Solved:
        """Solving Φ̄ would be half of a step, so it waits until Φ̄ has moved."""
        smoothed, solved = self.smoothed, self._solved
        if solved and smoothed is self._checked:
            return solved
        if not solved or length(smoothed - solved.smoothed) > _UNMOVED * solved.length:
            values, directions = np.linalg.eigh(smoothed)
            root = (directions * np.sqrt(np.maximum(values, 0))).dot(directions.T)
            solved = _Solved(smoothed, length(smoothed), root, values[0] < _UNUSED * values[-1])
        self._solved, self._checked = solved, smoothed
        return solved


def _weighted_sum(neighbours: Sequence[Neighbour]) -> Array:
    """Σ w·vector, over at least one neighbour."""
    similarities, degrees, vectors = zip(*neighbours, strict=True)
    weights = similarities / np.sqrt(np.maximum(degrees, similarities) * sum(similarities))
    total: Array = weights.dot(np.concatenate(vectors).reshape(len(vectors), -1))
    return total
