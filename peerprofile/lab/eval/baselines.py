"""Central recommenders, which see everyone's ratings: the yardstick for the swarm.

Each scores a person's items as a weighted sum of all people's likes, and they differ in the
weights. So nothing here is larger than people × people, however many items there are.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.util import find_spec
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.eval.scoring import TOP, Hidden, Lists, ndcg

Floats = NDArray[np.float64]

# The largest crowd that they learn from: its people × people table takes 800 MB.
MOST_CENTRAL = 10_000


class Central:
    """Everyone's likes, as a sparse people × items matrix X of zeros and ones."""

    def __init__(self, train: DataSet, others: DataSet | None = None) -> None:
        """`others` are learned from, and get no list."""
        self._askers = len(train.people)
        if others:
            crowd = {f"\0{user}": ratings for user, ratings in others.people.items()}
            train = replace(train, people=train.people | crowd)
        self.users = list(train.people)
        self.items = list(dict.fromkeys(r.item for rs in train.people.values() for r in rs))
        place = {item: j for j, item in enumerate(self.items)}
        self._rated = [np.array([place[r.item] for r in rs], int) for rs in train.people.values()]
        self._liked = [np.array([place[i] for i in train.likes(u)], int) for u in self.users]
        self._rows = np.repeat(np.arange(len(self.users)), [len(row) for row in self._liked])
        self._columns = np.concatenate(self._liked)

    def most_popular(self) -> Lists:
        counts = self._mix(np.ones(len(self.users)))
        return self._lists(counts for _ in self.users)

    def votes_among(self, vicinities: list[list[int]]) -> Lists:
        ballots = (np.bincount(voters, minlength=len(self.users)) for voters in vicinities)
        return self._lists(self._mix(row.astype(np.float64)) for row in ballots)

    def user_knn(self, neighbours: int) -> Lists:
        """The nearest people by cosine vote, each with the square of that cosine."""
        sizes = np.maximum(self.gram.diagonal(), 1)

        def scores(u: int) -> Floats:
            weights = self.gram[u] ** 2 / sizes
            weights[u] = 0
            weights[weights < np.sort(weights)[-min(neighbours, len(weights))]] = 0
            return self._mix(weights)

        return self._lists(map(scores, range(len(self.users))))

    def pure_svd(self, rank: int) -> Lists:
        """The best approximation of X of this rank (Cremonesi, Koren and Turrin 2010)."""
        top = self._eigenvectors[:, -rank:].copy()
        return self._lists(self._mix(top @ row) for row in top)

    def ease(self, ridge: float, other_ratings: float = 0) -> Lists:
        """EASE (Steck 2019) in dual form. A rating that is no like counts as `other_ratings`."""
        inverse = np.linalg.inv(self.gram + ridge * np.eye(len(self.users)))
        leverage = np.zeros(len(self.items))
        for row, liked in zip(inverse, self._liked, strict=True):
            leverage[liked] += self._mix(row)[liked]
        history = self.gram
        if other_ratings:
            history = (1 - other_ratings) * history + other_ratings * self._overlaps(self._rated)
        return self._lists(
            self._mix(row) / (1 - leverage) for row in history[: self._askers] @ inverse
        )

    def als(self, factors: int, regularisation: float) -> Lists:
        """Needs the `implicit` package, which brings scipy."""
        from implicit.cpu.als import AlternatingLeastSquares
        from scipy.sparse import csr_matrix

        ones = np.ones(len(self._rows), np.float32)
        likes = csr_matrix((ones, (self._rows, self._columns)), (len(self.users), len(self.items)))
        with warnings.catch_warnings(action="ignore"):  # Its advice on BLAS threads.
            model = AlternatingLeastSquares(factors, regularisation, alpha=5, random_state=0)
            model.fit(likes, show_progress=False)
        return self._lists(model.item_factors @ row for row in model.user_factors)

    @cached_property
    def gram(self) -> Floats:
        """X·Xᵀ: how many likes each two people have in common."""
        return self._overlaps(self._liked)

    @cached_property
    def _eigenvectors(self) -> Floats:
        return np.asarray(np.linalg.eigh(self.gram).eigenvectors, np.float64)

    def _overlaps(self, histories: list[NDArray[np.int64]]) -> Floats:
        overlaps = np.empty((len(histories), len(self.users)))
        for row, history in zip(overlaps, histories, strict=True):
            held = np.zeros(len(self.items), bool)
            held[history] = True
            row[:] = np.bincount(self._rows[held[self._columns]], minlength=len(self.users))
        return overlaps

    def _mix(self, weights: Floats) -> Floats:
        """weights·X"""
        return np.bincount(self._columns, weights[self._rows], len(self.items)).astype(np.float64)

    def _lists(self, all_scores: Iterable[Floats]) -> Lists:
        lists = {}
        for user, rated, scores in zip(
            self.users[: self._askers], self._rated, all_scores, strict=False
        ):
            costs = -scores
            costs[rated] = np.inf
            last = min(TOP, len(costs)) - 1
            best = np.flatnonzero((costs <= np.partition(costs, last)[last]) & (costs < np.inf))
            best = best[np.argsort(costs[best], kind="stable")[:TOP]]
            lists[user] = [self.items[j] for j in best]
        return lists


@dataclass(frozen=True)
class Baseline:
    name: str
    setting: str
    lists: Lists


def best_of_each(
    train: DataSet,
    hidden: Hidden,
    progress: Callable[[float], None] = lambda done: None,
    others: DataSet | None = None,
) -> list[Baseline]:
    """Each recommender at the best setting of its grid.

    The setting is picked on the hidden likes themselves, which favours these over the swarm.
    """
    grid = list(_grid(Central(train, others)))
    best: dict[str, tuple[float, Baseline]] = {}
    for done, (name, recommend, setting) in enumerate(grid, 1):
        lists = recommend(**setting)
        score = fmean(ndcg(lists, hidden).values())
        if name not in best or score > best[name][0]:
            words = ", ".join(f"{key.replace('_', ' ')} {n:g}" for key, n in setting.items())
            best[name] = score, Baseline(name, words, lists)
        progress(done / len(grid))
    return [baseline for _, baseline in best.values()]


def _grid(central: Central) -> Iterator[tuple[str, Callable[..., Lists], dict[str, float]]]:
    yield "most-popular", central.most_popular, {}
    for neighbours in (25, 50, 100, 200):
        yield "user kNN", central.user_knn, {"neighbours": neighbours}
    for rank in (4, 8, 16, 32, 64):
        yield "PureSVD", central.pure_svd, {"rank": rank}
    for ridge in (30, 60, 120, 250, 500):
        for other_ratings in (0, 0.5):
            yield "EASE", central.ease, {"ridge": ridge, "other_ratings": other_ratings}
    if find_spec("implicit"):
        for factors in (8, 16, 64):
            for regularisation in (3, 20, 50):
                yield "ALS", central.als, {"factors": factors, "regularisation": regularisation}
