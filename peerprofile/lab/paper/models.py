"""The paper's two models of taste (sections 3.1.1 and 3.2.1): classes of identical users."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def classes(sizes: tuple[int, ...]) -> Ints:
    """The class of each member: the paper's k(u)."""
    return np.repeat(np.arange(len(sizes)), sizes)


@dataclass(frozen=True)
class SimilarityModel:
    """The model of similarities between classes of users.

    Two users, of classes k and ℓ, are probed and found similar with chance pB[k, ℓ].
    """

    sizes: tuple[int, ...]
    pB: Floats

    def draw(self, rng: np.random.Generator) -> Floats:
        """The symmetric matrix A."""
        k = classes(self.sizes)
        upper = np.triu(rng.random((len(k), len(k))) < self.pB[k][:, k], 1)
        return (upper | upper.T).astype(np.float64)

    def scaled(self, users: float = 1, probes: float = 1) -> Self:
        """The same classes, with the number of users and each one's probes multiplied."""
        return type(self)(tuple(round(n * users) for n in self.sizes), self.pB * probes / users)


@dataclass(frozen=True)
class RatingModel:
    """The model of ratings, in which both users and items fall into classes.

    A user of class k likes an item of class k′ with chance R[k, k′], if they rate it.
    """

    user_sizes: tuple[int, ...]
    item_sizes: tuple[int, ...]
    R: Floats

    @property
    def affinity(self) -> Floats:
        """The chance that each user likes each item."""
        return self.R[classes(self.user_sizes)][:, classes(self.item_sizes)]

    def draw(self, omega: float, rng: np.random.Generator) -> Floats:
        """The users × items matrix S, where each item is rated with chance ω / N."""
        chance = self.affinity * omega / sum(self.user_sizes)
        return (rng.random(chance.shape) < chance).astype(np.float64)


# The graph on which the paper tests Algorithm 1, in section 4.2.
FOUR_CLASSES = SimilarityModel(
    (200, 500, 600, 900),
    np.array([[0.5, 1.5, 2, 1], [1.5, 0.55, 1, 2], [2, 1, 0.45, 4], [1, 2, 4, 0.5]]) / 100,
)
