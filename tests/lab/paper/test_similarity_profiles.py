import numpy as np
import pytest

from peerprofile.lab.paper.experiments import profiles as experiment
from peerprofile.lab.paper.measures import aligned
from peerprofile.lab.paper.models import FOUR_CLASSES, classes
from peerprofile.lab.paper.similarity_profiles import profiles, pure_profiles


def test_the_four_class_graph_is_the_papers():
    A = FOUR_CLASSES.draw(np.random.default_rng(0))
    assert A.shape == (2200, 2200)
    assert (A == A.T).all() and not A.diagonal().any()
    assert A.sum(axis=1).mean() == pytest.approx(40, abs=1.5)


def test_the_expected_matrix_gives_exactly_the_pure_profiles():
    model = FOUR_CLASSES.scaled(users=0.1)
    k = classes(model.sizes)
    pure = pure_profiles(model, 2)[k]
    assert aligned(profiles(model.pB[k][:, k], 2), pure) == pytest.approx(pure)


def test_profiles_gather_more_tightly_as_probes_grow():
    found = experiment.run(0, lambda done: None, FOUR_CLASSES.scaled(users=0.25, probes=0.5)).json
    assert found["distance"] == sorted(found["distance"], reverse=True)
    assert found["distance"][-1] < found["distance"][0] / 4
    assert found["nearest_own_class"][0] < 0.9 < 0.99 < found["nearest_own_class"][-1]
