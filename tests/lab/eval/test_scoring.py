from math import log2

import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.data.generated import generate
from peerprofile.lab.eval.scoring import coverage, ndcg, recall, split
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating

ITEMS = [Item.parse(str(number)) for number in range(20)]


def test_a_fifth_of_the_likes_is_hidden_and_nothing_else():
    data = generate(80, 300, seed=1, likes=10)
    train, hidden = split(data, seed=1)
    assert (train, hidden) == split(data, seed=1) != split(data, seed=2)
    assert set(hidden) == set(train.people) == {u for u in data.people if len(data.likes(u)) >= 5}
    for user, secret in hidden.items():
        assert len(secret) == round(len(data.likes(user)) / 5)
        assert secret == set(data.likes(user)) - set(train.likes(user))
        assert len(train.people[user]) + len(secret) == len(data.people[user])


def test_a_set_with_nothing_to_hide_is_refused():
    with pytest.raises(PeerprofileError, match="5 likes"):
        split(generate(5, 6, seed=1), seed=1)


def test_scores_by_hand():
    hidden = {"ann": {ITEMS[1], ITEMS[10]}, "bo": {ITEMS[0]}, "cy": {ITEMS[0]}}
    lists = {"ann": ITEMS[:11], "bo": [ITEMS[0], ITEMS[0]]}
    second = 1 / log2(3)
    assert ndcg(lists, hidden) == {"ann": pytest.approx(second / (1 + second)), "bo": 1, "cy": 0}
    assert recall(lists, hidden) == {"ann": 0.5, "bo": 1, "cy": 0}
    assert coverage(lists, DataSet("", {"ann": [Rating(i, 4) for i in ITEMS]}, {}, "")) == 0.5
