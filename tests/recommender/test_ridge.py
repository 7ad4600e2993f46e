import numpy as np
import pytest

from peerprofile.recommender.fit.ridge import Ridge
from peerprofile.recommender.fit.table import VoteTable


def sparse(full):
    columns, rows = full.T.nonzero()
    return VoteTable(rows, columns, full[rows, columns].astype(np.float32), full.shape)


def test_the_products_are_those_of_the_full_table():
    rng = np.random.default_rng(0)
    # Items of every degree of fame, so that both ways of finding the Gram matrix are used.
    full = (rng.random((400, 600)) < rng.random(600) ** 8) * rng.choice([0.5, 1], (400, 600))
    table, by_item, by_voter = sparse(full), rng.random(600), rng.random(400)
    assert np.allclose(table.gram(), full @ full.T)
    assert np.allclose(table.times(by_item), full @ by_item)
    assert np.allclose(table.summed(by_voter), by_voter @ full)
    assert np.array_equal(table.dense(np.array([7, 2, 7])), full[:, [7, 2, 7]])


@pytest.mark.parametrize(("scenes", "least", "most"), [(30, 0, 60), (1, 150, 500)])
def test_the_ridge_is_small_for_niche_tastes_and_large_where_all_share_one(scenes, least, most):
    rng = np.random.default_rng(0)
    in_scene = rng.integers(scenes, size=(150, 1)) == np.arange(900) % scenes
    chance = in_scene * (0.7 if scenes > 1 else 10 / np.arange(20, 920))
    assert least < Ridge(sparse(1.0 * (rng.random((150, 900)) < chance))).ridge < most
