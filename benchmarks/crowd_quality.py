"""How good the list is for friends in eights: alone, with a crowd, and from the crowd alone.

A fifth of each friend's likes is hidden. The central recommenders see the friends and the crowd.
`python -m benchmarks.crowd_quality SEED` hides other likes.
"""

import csv
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from random import Random
from statistics import fmean

import numpy as np

from benchmarks import friends, rows
from benchmarks.movielens import movielens
from peerprofile.crowd.storage import Crowd
from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.data.generated import draw, generate, rate
from peerprofile.lab.eval import scoring
from peerprofile.lab.eval.baselines import Central
from peerprofile.lab.sim.simulation import top_ten
from peerprofile.taste.items import Item

FRIENDS = 240
_CROWD_ENDS, _FRIENDS_JOIN = (datetime(year, 1, 1, tzinfo=UTC).timestamp() for year in (2009, 2014))

# The friends, and the crowd.
Sides = tuple[DataSet, DataSet]


def _at_random(data: DataSet) -> Sides:
    keen = {user: rated for user, rated in data.people.items() if len(data.likes(user)) >= 5}
    chosen = replace(data, people=keen).sample(FRIENDS, 0)
    others = {user: rated for user, rated in data.people.items() if user not in chosen.people}
    return chosen, replace(data, people=others)


def _by_date(data: DataSet) -> Sides:
    """The crowd ends with 2008, and the friends are those who joined from 2014."""
    with open(Path(os.environ["PEERPROFILE_MOVIELENS"], "ratings.csv"), newline="") as file:
        times = {(u, item): int(time) for u, item, _, time in list(csv.reader(file))[1:]}
    late, early = {}, {}
    for user, rated in data.people.items():
        when = [times[user, data.item_ids[rating.item]] for rating in rated]
        if min(when) >= _FRIENDS_JOIN:
            late[user] = rated
        elif old := [r for r, time in zip(rated, when, strict=True) if time < _CROWD_ENDS]:
            early[user] = old
    return replace(data, people=late), replace(data, people=early)


def _thinned(data: DataSet, share: float) -> DataSet:
    random = Random(0)
    people = {u: [r for r in rs if random.random() < share] for u, rs in data.people.items()}
    return replace(data, people=people)


def _without_hits(data: DataSet, hits: int) -> DataSet:
    items = [rating.item for rated in data.people.values() for rating in rated]
    numbers, counts = np.unique([data.item_ids[item] for item in items], return_counts=True)
    gone = set(numbers[np.argsort(-counts)[:hits]])
    people = {
        user: [rating for rating in rated if data.item_ids[rating.item] not in gone]
        for user, rated in data.people.items()
    }
    return replace(data, people=people)


def music(people: int, items: int, scenes: int, likes: int) -> DataSet:
    """Listeners who each follow a few of many small scenes, and like a few hits besides."""
    rng = np.random.default_rng(0)
    catalogue = [Item.parse(f"artist-{number}") for number in range(items)]
    fame = (rng.permutation(items) + 20.0) ** -1
    scene_of = rng.integers(scenes, size=items)
    sizes = np.bincount(scene_of, fame, scenes)
    ratings = {}
    for user in range(people):
        # Scenes with near numbers are kin.
        home = rng.choice(scenes, p=sizes / sizes.sum())
        followed = (home + rng.normal(0, 4, 4).round().astype(int)) % scenes
        pull = np.bincount(followed, rng.dirichlet([0.7] * 4), scenes) / sizes.clip(1e-9)
        weights = fame * (0.75 * pull[scene_of] + 0.25 / fame.sum())
        liked = draw(rng, weights, max(3, round(rng.lognormal(np.log(likes), 0.7))))
        ratings[str(user)] = rate(rng, catalogue, liked, [])
    return DataSet("music", ratings, {item: item.name for item in catalogue}, "")


def _cases() -> Iterator[tuple[str, Sides]]:
    films = movielens()
    yield "ml-latest-small", _at_random(films)
    yield "A crowd up to 2008, friends from 2014", _by_date(films)
    yield "ml-latest-small less its 250 most rated films", _at_random(_without_hits(films, 250))
    yield "A random fifth of ml-latest-small", _at_random(_thinned(films, 0.2))
    yield "Generated: 2,000 people, about 14 likes each", _at_random(generate(2000, 6000, 0, 14))
    yield (
        "Generated music: 4,000 people, about 25 of 17,000",
        _at_random(music(4000, 17000, 400, 25)),
    )
    yield "Generated music: 4,000 people, about 9 of 4,000", _at_random(music(4000, 4000, 200, 9))


def lists(train: DataSet, crowds: Sequence[Crowd], *, with_friends: bool) -> scoring.Lists:
    found = {}
    for ballots in friends.in_eights(train):
        for user in ballots:
            others = [ballots[other] for other in ballots if with_friends and other != user]
            found[user] = top_ten(train.people[user], others, crowds, "ridge")
    return found


def score(found: scoring.Lists, hidden: scoring.Hidden) -> float:
    """By name, since a crowd that was read from a table has no ids."""
    named = {user: [item.name for item in items] for user, items in found.items()}
    secrets = {user: {item.name for item in items} for user, items in hidden.items()}
    return fmean(scoring.ndcg(named, secrets).values())


def best_central(train: DataSet, others: DataSet, hidden: scoring.Hidden) -> float:
    central = Central(train, others)
    tried = [central.most_popular(), *map(central.user_knn, (25, 100, 200))]
    tried += (central.ease(ridge, 0.5) for ridge in (30, 120, 500))
    return max(score(found, hidden) for found in tried)


def measure(what: str, group: DataSet, others: DataSet, seed: int) -> None:
    train, hidden = scoring.split(group, seed)
    best = best_central(train, others, hidden)
    known = {rating.item.name for rated in others.people.values() for rating in rated}
    print(f"{what}: {len(hidden)} friends, a crowd of {len(others.people):,}; central {best:.3f}")
    with tempfile.TemporaryDirectory() as folder:
        crowds = [friends.crowd_of(others.people, Path(folder))]
        for name, found in (
            ("Friends alone", lists(train, [], with_friends=True)),
            ("The crowd alone", lists(train, crowds, with_friends=False)),
            ("Both", lists(train, crowds, with_friends=True)),
        ):
            unknown = fmean(item.name not in known for items in found.values() for item in items)
            ndcg = score(found, hidden)
            about = f"of central (nDCG {ndcg:.3f}; {unknown:.2f} of it is unknown to the crowd)"
            rows.figure(f"  {name}", ndcg / best, about)


def main() -> None:
    for what, sides in _cases():
        measure(what, *sides, int(sys.argv[1]) if sys.argv[1:] else 0)


if __name__ == "__main__":
    main()
