"""Generated ratings of any size, shaped like real ones: a few hits, a few very active people."""

import numpy as np
from numpy.typing import NDArray

from peerprofile.lab.data.datasets import DataSet
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating

_ITEMS_PER_TASTE = 150
# The share of a person's likes that follow popularity alone.
_MAINSTREAM = 0.2
_DISLIKES_PER_LIKE = 0.25


def generate(people: int, items: int, seed: int, likes: int = 40) -> DataSet:
    """Each person mixes up to three tastes, and the median person has about `likes` likes."""
    rng = np.random.default_rng(seed)
    catalogue = [Item.parse(f"item-{number}") for number in range(1, items + 1)]
    popularity = (rng.permutation(items) + 5.0) ** -0.9
    popularity /= popularity.sum()
    tastes = _tastes(rng, popularity)
    activity = np.rint(rng.lognormal(np.log(likes), 0.8, people)).clip(1, max(1, items // 3))

    ratings = {}
    for number, count in enumerate(activity.astype(int), 1):
        mix = rng.dirichlet([0.5] * 3) @ tastes[rng.integers(len(tastes), size=3)]
        liked = draw(rng, (1 - _MAINSTREAM) * mix + _MAINSTREAM * popularity, count)
        others = popularity.copy()
        others[liked] = 0
        disliked = draw(rng, others, rng.binomial(count, _DISLIKES_PER_LIKE))
        ratings[f"user-{number}"] = rate(rng, catalogue, liked, disliked)
    note = "The raters and the items are generated."
    return DataSet("generated", ratings, {item: item.name for item in catalogue}, note)


def draw(rng: np.random.Generator, weights: NDArray[np.float64], count: int) -> list[int]:
    """Up to `count` different places, by weight: the first to ring of exponential timers."""
    possible = np.flatnonzero(weights)
    if count >= len(possible):
        return [int(place) for place in possible]
    rings = rng.standard_exponential(len(possible)) / weights[possible]
    return sorted(possible[np.argpartition(rings, count)[:count]].tolist())


def rate(
    rng: np.random.Generator, catalogue: list[Item], liked: list[int], disliked: list[int]
) -> list[Rating]:
    half_stars = [*rng.integers(7, 11, len(liked)), *rng.integers(2, 7, len(disliked))]
    return [
        Rating(catalogue[place], int(halves) / 2)
        for place, halves in zip(liked + disliked, half_stars, strict=True)
    ]


def _tastes(rng: np.random.Generator, popularity: NDArray[np.float64]) -> NDArray[np.float64]:
    """A distribution over the items for each taste. An item belongs to one or two tastes."""
    items = len(popularity)
    count = min(max(items // _ITEMS_PER_TASTE, 8), 64, items)
    belongs = np.zeros((count, items))
    belongs[np.arange(items) % count, np.arange(items)] = 1
    belongs[rng.integers(count, size=items), np.arange(items)] += rng.random(items)
    weights = belongs * popularity
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
