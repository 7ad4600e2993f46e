"""Hiding likes, and judging lists of recommendations by how many of them they find."""

import math
import random
from dataclasses import replace

from peerprofile.errors import PeerprofileError
from peerprofile.lab.data.datasets import DataSet
from peerprofile.taste.items import Item

TOP = 10
MIN_LIKES = 5

Lists = dict[str, list[Item]]
Hidden = dict[str, set[Item]]

_DISCOUNTS = [1 / math.log2(rank + 1) for rank in range(1, TOP + 1)]


def split(data: DataSet, seed: int) -> tuple[DataSet, Hidden]:
    """Hides a fifth of each person's likes. People with too few likes are left out of both."""
    rng = random.Random(seed)
    people, hidden = {}, {}
    for user, ratings in data.people.items():
        likes = data.likes(user)
        if len(likes) >= MIN_LIKES:
            hidden[user] = set(rng.sample(likes, round(len(likes) / 5)))
            people[user] = [rating for rating in ratings if rating.item not in hidden[user]]
    if not people:
        raise PeerprofileError(
            f"Nobody in {data.name} has {MIN_LIKES} likes, so none can be hidden. "
            "Give more ratings, or lower the like threshold."
        )
    return replace(data, people=people), hidden


def ndcg(lists: Lists, hidden: Hidden) -> dict[str, float]:
    """Each person's nDCG@10. A person with no list scores 0."""
    return {
        user: sum(_DISCOUNTS[k] for k, item in enumerate(_top(lists, user)) if item in secret)
        / sum(_DISCOUNTS[: len(secret)])
        for user, secret in hidden.items()
    }


def recall(lists: Lists, hidden: Hidden) -> dict[str, float]:
    """The share of each person's hidden likes that is in their top 10."""
    return {
        user: len(secret.intersection(_top(lists, user))) / len(secret)
        for user, secret in hidden.items()
    }


def coverage(lists: Lists, train: DataSet) -> float:
    """The share of the rated items that is in anyone's top 10."""
    catalogue = {rating.item for ratings in train.people.values() for rating in ratings}
    offered = {item for user in lists for item in _top(lists, user)}
    return len(offered & catalogue) / len(catalogue)


def _top(lists: Lists, user: str) -> list[Item]:
    return list(dict.fromkeys(lists.get(user, [])))[:TOP]
