from statistics import fmean

import numpy as np
import pytest

from peerprofile.lab.data.generated import generate
from peerprofile.lab.eval.baselines import Central, best_of_each
from peerprofile.lab.eval.scoring import ndcg, split


@pytest.fixture(scope="module")
def train():
    return generate(60, 90, seed=1, likes=15)


def dense(train, central):
    liked = [set(train.likes(user)) for user in central.users]
    rated = [{rating.item for rating in train.people[user]} for user in central.users]
    return [np.array([[i in s for i in central.items] for s in m], float) for m in (liked, rated)]


def assert_top_ten(lists, central, scores, rated):
    for user, row in zip(central.users, np.where(rated, -np.inf, scores), strict=True):
        got = [row[central.items.index(item)] for item in lists[user]]
        assert got == pytest.approx(sorted(row, reverse=True)[:10])


@pytest.mark.parametrize("other_ratings", [0, 0.5])
def test_ease_equals_its_item_by_item_form(train, other_ratings):
    central = Central(train)
    likes, rated = dense(train, central)
    inverse = np.linalg.inv(likes.T @ likes + 30 * np.eye(likes.shape[1]))
    weights = np.eye(len(inverse)) - inverse / inverse.diagonal()
    history = likes + other_ratings * (rated - likes)
    assert_top_ten(central.ease(30, other_ratings), central, history @ weights, rated)


def test_pure_svd_and_popularity_equal_their_dense_forms(train):
    central = Central(train)
    likes, rated = dense(train, central)
    right = np.linalg.svd(likes).Vh[:4]
    assert_top_ten(central.pure_svd(4), central, likes @ right.T @ right, rated)
    assert_top_ten(central.most_popular(), central, likes.sum(axis=0), rated)


def test_every_personal_recommender_beats_most_popular():
    train, hidden = split(generate(200, 600, seed=1, likes=25), seed=1)
    scores = {b.name: fmean(ndcg(b.lists, hidden).values()) for b in best_of_each(train, hidden)}
    popular = scores.pop("most-popular")
    assert set(scores) - {"ALS"} == {"user kNN", "PureSVD", "EASE"}
    assert min(scores.values()) > 1.2 * popular


def test_a_tiny_catalogue_gives_short_lists_of_unrated_items():
    train, hidden = split(generate(2, 16, seed=1), seed=1)
    for baseline in best_of_each(train, hidden):
        for user, items in baseline.lists.items():
            assert not set(items) & {rating.item for rating in train.people[user]}
