from dataclasses import replace

import numpy as np
import pytest

from peerprofile.lab.paper.experiments import ratings as experiment
from peerprofile.lab.paper.measures import aligned
from peerprofile.lab.paper.models import classes
from peerprofile.lab.paper.rating_profiles import profiles, pure_profiles
from peerprofile.lab.paper.voting import votes

MODEL = replace(experiment.MODEL, user_sizes=(150, 210, 240), item_sizes=(60, 75, 75, 90))


@pytest.fixture(scope="module")
def found():
    return experiment.run(0, lambda done: None, MODEL).json


def test_the_expected_matrix_gives_exactly_the_pure_profiles():
    pure = pure_profiles(MODEL, 3)[classes(MODEL.user_sizes)]
    assert aligned(profiles(MODEL.affinity, 3), pure) == pytest.approx(pure)


def test_profiles_gather_as_ratings_grow(found):
    assert found["distance"] == sorted(found["distance"], reverse=True)
    assert found["distance"][-1] < found["distance"][0] / 3


def test_only_the_vicinity_votes():
    S, points = np.array([[1, 0], [1, 1], [0, 1]]), np.array([[0], [1], [5]])
    assert votes(S, points, 1.5).tolist() == [[2, 1], [2, 1], [0, 1]]


def test_the_vicinity_ranks_items_by_true_affinity_and_a_vote_of_all_does_not(found):
    assert found["top_item_in_best_class"][-1] > 0.98
    assert found["pairs_in_order"][-1] > 0.95
    assert found["pairs_in_order_if_everyone_votes"][-1] < 0.7
