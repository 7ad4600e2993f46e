"""EASE (Steck 2019) in its dual form, fitted to a table of votes.

With B the voters × items table, y the asker's history and P = (BBᵀ + λI)⁻¹, each voter gets the
weight t = P·B·y, and item j scores t·B_j / (1 − B_jᵀ·P·B_j). A score is roughly the chance that
the asker likes the item.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from peerprofile.recommender.fit.table import Floats, Indices, VoteTable

# The values of λ to choose from. Niche tastes want a small one, and mainstream tastes a large one.
RIDGES = (20, 28, 40, 56, 80, 112, 160, 224, 320)
# Fewer voters than this cannot tell which is best, and get the middle one.
_ENOUGH_TO_CHOOSE = 30
# λ is tried on the first voters and the most liked items, which is quick and tells as much.
_TRIAL_VOTERS, _TRIAL_ITEMS = 150, 200
# The best λ of the trial is raised by this, since too small a one costs more than too large a one,
# and by this power of the voters beyond the trial's.
_MARGIN, _GROWTH = 1.25, 0.4
# A long ballot says less about each item: it is scaled by (usual size / its size)^DAMPING.
USUAL_SIZE = 50
DAMPING = 0.18
# The correction for leverage is small, so only the best scores get it.
_SHORTLIST = 400
# A matrix of more rows than this is inverted by halves.
_INVERTED_WHOLE = 48

Doubles = NDArray[np.float64]


class Ridge:
    """The fit. It depends on the voters alone, so it can serve several queries."""

    def __init__(self, table: VoteTable, emphasis: Doubles | float = 1.0) -> None:
        """`emphasis` makes some voters count for more. The table must not be empty."""
        self._table, self._emphasis, self.voters = table, emphasis, table.voters

    @property
    def ridge(self) -> float:
        """λ."""
        return self._solved[0]

    @property
    def _inverse(self) -> Floats:
        return self._solved[1]

    @cached_property
    def _solved(self) -> tuple[float, Floats]:
        table = self._table
        gram = table.gram()
        sizes = gram.diagonal()
        usual = min(USUAL_SIZE, float(np.median(sizes[sizes > 0])))
        scales = self._emphasis * (usual / np.maximum(sizes, usual / 10)) ** DAMPING
        scaling = np.outer(scales, scales)
        gram *= scaling
        ridge = _best_ridge(table, gram, scales)
        gram[np.diag_indices(table.voters)] += ridge
        return ridge, (_inverted(gram) * scaling).astype(np.float32)

    def scores(self, own: Floats, wanted: NDArray[np.bool_]) -> Doubles:
        """A score for each item, of which the `wanted` ones will be compared."""
        table, scores = self._table, self.scores_without(None, own)
        columns = wanted.nonzero()[0]
        columns = columns[highest(scores[columns], _SHORTLIST)]
        block = table.dense(columns)
        scores[columns] /= 1 - np.einsum("vj,vj->j", self._inverse @ block, block)
        return scores

    def scores_without(self, voter: int | None, own: Floats) -> Doubles:
        """Scores before leverage, as if a voter's row were not in the table.

        A companion's own ballot would explain all of their taste, and leave others no weight.
        """
        inverse = self._inverse
        weights = inverse @ self._table.times(own).astype(np.float32)
        if voter is not None:
            weights -= inverse[voter] * (weights[voter] / inverse[voter, voter])
        return self._table.summed(weights.astype(np.float64))


def highest(values: NDArray[np.floating] | Indices, count: int) -> Indices:
    """The places of the highest values, in no order."""
    if len(values) <= count:
        return np.arange(len(values))
    return np.argpartition(-values, count)[:count]


def _inverted(matrix: Doubles) -> Doubles:
    """Of a positive definite matrix. numpy has no inverse for those, and its own is far slower."""
    if len(matrix) <= _INVERTED_WHOLE:
        return np.asarray(np.linalg.inv(matrix), np.float64)
    top, bottom = slice(len(matrix) // 2), slice(len(matrix) // 2, None)
    corner = _inverted(matrix[top, top])
    solved = corner @ matrix[top, bottom]
    inverse = np.empty_like(matrix)
    inverse[bottom, bottom] = _inverted(matrix[bottom, bottom] - matrix[bottom, top] @ solved)
    inverse[top, bottom] = -solved @ inverse[bottom, bottom]
    inverse[bottom, top] = inverse[top, bottom].T
    inverse[top, top] = corner - inverse[top, bottom] @ solved.T
    return inverse


def _best_ridge(table: VoteTable, gram: Doubles, scales: Doubles) -> float:
    """The λ under which each voter's likes are best foretold by the other voters.

    Leaving out a voter v and an item j has a closed form. With h = B_jᵀ·P·B_j, the error in B_vj
    is (P·B_j)_v / ((1 − h)·P_vv + (P·B_j)_v²). Only the order of scores matters, so the
    forecasts are judged by their cosine with the truth, and not by their squared error.
    """
    if np.count_nonzero(gram.diagonal()) < _ENOUGH_TO_CHOOSE:
        return RIDGES[len(RIDGES) // 2]
    voters = slice(_TRIAL_VOTERS)
    support = np.bincount(table.columns[table.rows < _TRIAL_VOTERS], minlength=table.items)
    truth = table.dense(highest(support, _TRIAL_ITEMS))[voters]
    truth *= scales[voters, None]
    spectrum, basis = np.linalg.eigh(gram[voters, voters].astype(np.float32))
    turned = basis.T @ truth
    turned_squares, basis_squares = turned**2, basis**2

    def agreement(ridge: float) -> float:
        inverse = 1 / (spectrum + ridge)
        solved = basis * inverse @ turned
        leverage, diagonal = inverse @ turned_squares, basis_squares @ inverse
        forecast = truth - solved / (np.outer(diagonal, 1 - leverage) + solved**2)
        return float(np.vdot(forecast, truth) / (np.linalg.norm(forecast) + 1e-9))

    growth: float = max(1, table.voters / _TRIAL_VOTERS) ** _GROWTH
    return max(RIDGES, key=agreement) * _MARGIN * growth
