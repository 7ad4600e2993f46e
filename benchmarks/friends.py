"""Groups of friends who hold each other's ballots, and crowds made of other people.

Among eight, every ballot reaches every member, so these benchmarks need no simulated network.
"""

import csv
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from peerprofile.crowd.convert import Reading
from peerprofile.crowd.install import add_path
from peerprofile.crowd.storage import Crowd, Crowds
from peerprofile.lab.data.datasets import DataSet
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.ratings import Rating
from peerprofile.taste.sharing import Sharing

GROUP = 8


def in_eights(data: DataSet) -> Iterator[dict[str, Ballot]]:
    """Each group's ballots, by user. The last group may be smaller."""
    users = list(data.people)
    for start in range(0, len(users), GROUP):
        yield {
            user: Ballot.of(Sharing(user.encode(), b"swarm").likes(data.people[user]))
            for user in users[start : start + GROUP]
        }


def crowd_of(people: Mapping[str, Sequence[Rating]], folder: Path) -> Crowd:
    """These people as the one crowd of a data folder."""
    with open(table := folder / "crowd.csv", "w", newline="", encoding="utf-8") as file:
        rows = ((user, r.item.name, r.stars) for user, rated in people.items() for r in rated)
        csv.writer(file).writerows([("user", "item", "rating"), *rows])
    return add_path(Crowds(folder), table, None, Reading("other", 3.5), lambda done: None)
