import numpy as np
import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.lab.data.builtin import builtin
from peerprofile.lab.data.datasets import read
from peerprofile.lab.data.generated import generate
from peerprofile.lab.paper.agreement import agreement, select
from peerprofile.lab.paper.experiments import agreement as experiment


def assert_the_papers_shape(found):
    nearest = [by_rank[0] for by_rank in found["agreement"]]
    best = found["agreement"][np.argmax(nearest)]
    assert max(nearest[0], nearest[-1]) < best[0], "there is a best L, between the extremes"
    assert best[0] > 1.3 * found["random"]
    assert np.mean(best[:10]) > np.mean(best[45:55]) > np.mean(best[-10:])


def test_near_users_agree_most_and_there_is_a_best_dimension():
    assert_the_papers_shape(experiment.run(0, lambda done: None, builtin(200, 0), 1000).json)


def test_real_ratings_show_the_same(movielens):
    assert_the_papers_shape(experiment.run(0, lambda done: None, read(movielens), 2000).json)


def test_with_no_tastes_the_nearest_user_agrees_no_more_than_chance():
    """If the hidden rating reached the profiles, it would pull its other raters near."""
    rng = np.random.default_rng(0)
    S = rng.permuted(np.tile([1.0] * 4 + [0.0] * 36, (800, 1)), axis=1)
    frequencies, chance = agreement(S, [40], 5, rng)
    assert frequencies.mean() < 1.1 * chance


def test_users_are_picked_for_a_like_number_of_ratings():
    S = select(generate(400, 500, seed=0, likes=20), 300)
    assert S.shape[1] == 300
    assert S.sum(axis=1).max() <= 4 * S.sum(axis=1).min()


def test_too_few_people_are_refused():
    with pytest.raises(PeerprofileError, match="fewer than 3 people"):
        select(generate(2, 50, seed=0), 2000)
