from itertools import islice
from random import Random

import numpy as np
import pytest

from peerprofile.lab.paper.algorithm_1 import LAMBDA, MU, Users, algorithm_1, matchings
from peerprofile.lab.paper.daemon_rounds import daemon_rounds
from peerprofile.lab.paper.experiments import convergence
from peerprofile.lab.paper.models import FOUR_CLASSES

MODEL = FOUR_CLASSES.scaled(users=0.1)
A = MODEL.draw(np.random.default_rng(0))
START = np.random.default_rng(1).standard_normal((len(A), 2)) / np.sqrt(len(A))


@pytest.fixture(scope="module")
def found():
    return convergence.run(0, lambda done: None, MODEL, (170, 170)).json


@pytest.mark.parametrize("method", ["algorithm_1", "daemon"])
def test_columns_become_orthogonal_and_span_the_eigenspace(found, method):
    trace = found[method]
    assert trace["off_eigenspace"][0] > 0.9
    assert trace["off_eigenspace"][-1] < 0.005
    assert abs(trace["column_product"][-1]) < 0.05


def test_the_daemon_needs_far_fewer_exchanges(found):
    assert found["daemon_exchanges"] <= 600
    assert found["algorithm_1_exchanges"] >= 50 * found["daemon_exchanges"]


def test_a_passing_dip_under_the_bar_does_not_count():
    assert convergence.Trace([1, 2, 3, 4], [0.5, 0.001, 0.02, 0.001]).cost() == 4
    assert convergence.Trace([1, 2], [0.001, float("nan")]).cost() is None


def test_each_link_is_in_one_group_and_no_group_names_a_user_twice():
    groups = matchings(A)
    assert all(len(np.unique(links)) == links.size for links in groups)
    assert sorted(np.hstack(groups).T.tolist()) == np.argwhere(np.triu(A)).tolist()


def test_gossip_spreads_the_mean_of_the_users_own_terms():
    users = Users(A, START)
    for u in list(range(len(A))) * 3:
        users.update_local(u)
    for links in matchings(A) * 10:
        users.gossip(links)
    assert np.allclose(users.H, users.h.mean(axis=0), rtol=1e-4, atol=1e-9)


def test_an_exchange_counts_once():
    *_, (exchanges, _) = islice(algorithm_1(A, START, np.random.default_rng(0)), 10)
    assert exchanges == pytest.approx(10 * A.sum() / len(A) * (MU / 2 + LAMBDA), rel=0.05)
    *_, (exchanges, _) = islice(daemon_rounds(A, 2, Random(0)), 10)
    assert exchanges == pytest.approx(10 * 3, rel=0.05)
