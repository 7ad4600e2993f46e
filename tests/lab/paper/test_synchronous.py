from itertools import islice

import numpy as np
import pytest

from peerprofile.lab.paper.borkar_meyn import borkar_meyn
from peerprofile.lab.paper.experiments.synchronous import MODEL, noisy_samples
from peerprofile.lab.paper.measures import off_eigenspace, off_orthonormal, top_eigenvectors
from peerprofile.lab.paper.oja_karhunen import oja_karhunen
from peerprofile.lab.paper.synchronous import shifted, synchronous

A = shifted(MODEL.draw(np.random.default_rng(0)))
BASIS = top_eigenvectors(A, 3)
START = np.random.default_rng(1).standard_normal((len(A), 3)) / np.sqrt(len(A))


def after(steps, method):
    return next(islice(method, steps - 1, None))


def test_the_shift_makes_the_matrix_positive_definite():
    assert np.linalg.eigvalsh(A).min() > 0


def test_oja_karhunen_finds_each_eigenvector_in_order_from_noisy_samples():
    X = after(3000, oja_karhunen(noisy_samples(A, np.random.default_rng(2)), START))
    assert (np.abs(np.sum(X * BASIS, axis=0)) > 0.98).all()


@pytest.mark.parametrize("method", [borkar_meyn, synchronous])
def test_columns_become_an_orthonormal_basis_of_the_top_eigenspace(method):
    assert off_eigenspace(START, BASIS) > 0.9
    X = after(12_000, method(A, START, np.random.default_rng(2)))
    assert off_eigenspace(X, BASIS) < 0.01
    assert off_orthonormal(X) < 0.01


def test_a_user_hears_only_from_neighbours():
    path = shifted(np.eye(12, k=1) + np.eye(12, k=-1))
    changed = START[:12].copy()
    changed[0] += 0.1
    one, other = (
        after(2, synchronous(path, X, np.random.default_rng(2))) for X in (START[:12], changed)
    )
    assert (one != other).any(axis=1).tolist() == [True] * 3 + [False] * 9
