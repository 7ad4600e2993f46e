from collections import Counter
from statistics import median

from peerprofile.lab.data.generated import generate


def test_one_seed_gives_one_set():
    assert generate(20, 100, seed=1) == generate(20, 100, seed=1) != generate(20, 100, seed=2)


def test_activity_and_popularity_have_long_tails():
    data = generate(400, 2000, seed=1, likes=20)
    activity = [len(data.likes(user)) for user in data.people]
    assert 17 <= median(activity) <= 23
    assert max(activity) > 100
    popularity = Counter(item for user in data.people for item in data.likes(user))
    assert max(popularity.values()) > 20 * median(popularity.values())
    assert sum(map(len, data.people.values())) > 1.1 * sum(activity), "some are dislikes"


def test_nobody_rates_an_item_twice_even_in_a_tiny_catalogue():
    for items in (1, 3, 30):
        for ratings in generate(20, items, seed=1).people.values():
            assert 0 < len({rating.item for rating in ratings}) == len(ratings)
