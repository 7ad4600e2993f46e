"""Whether `recommend --with` serves a group's least served member better than the asker's list.

240 people of ml-latest-small are friends in eights, and the rest are the crowd. A fifth of each
friend's likes is hidden. Each friend in turn asks for ten films with one, two and three others.
With no crowd, few lists find a hidden like of every member, so that case takes all the people
and several splits.
"""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean, stdev

from benchmarks import friends, rows
from benchmarks.movielens import movielens
from peerprofile.crowd.storage import Crowds
from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.eval import scoring
from peerprofile.recommender.answer import Recommender
from peerprofile.recommender.history import History
from peerprofile.recommender.query import Query
from peerprofile.recommender.turnout import Turnout, Voter

SIZES = (2, 3, 4)
FRIENDS = 240
SPLITS = 5

# For each size, and then each group: every member's nDCG with `--with`, and with the own list.
Served = dict[int, list[tuple[list[float], list[float]]]]


def ask(train: DataSet, hidden: scoring.Hidden, crowds: Crowds | None, served: Served) -> None:
    secrets = {user: {item.name for item in items} for user, items in hidden.items()}

    def judge(answer: dict, group: Sequence[str]) -> list[float]:
        lists = {user: [entry["item"] for entry in answer["items"]] for user in group}
        return list(scoring.ndcg(lists, {user: secrets[user] for user in group}).values())

    for ballots in friends.in_eights(train):
        users = list(ballots)
        for place, asker in enumerate(users):
            others = users[place + 1 :] + users[:place]
            voters = [Voter(user, user, ballots[user], None) for user in others]
            turnout = Turnout(voters, len(voters), 2, False, "present", keeps_ballots=True)
            recommender, history = Recommender(crowds=crowds), History(train.people[asker])
            own = recommender.answer(Query(), history, turnout)
            for size in (size for size in SIZES if size <= len(users)):
                group, query = [asker, *others[: size - 1]], Query(companions=others[: size - 1])
                night = replace(turnout, companions=voters[: size - 1])
                together = recommender.answer(query, history, night)
                served[size].append((judge(together, group), judge(own, group)))


def report(what: str, served: Served) -> None:
    for size, groups in served.items():
        least = [(min(together), min(own)) for together, own in groups]
        gains = [together - own for together, own in least]
        together, own = map(fmean, zip(*least, strict=True))
        means = [fmean(map(fmean, side)) for side in zip(*groups, strict=True)]
        error = stdev(gains) / len(gains) ** 0.5
        about = f"× ({together:.4f} against {own:.4f}, ± {error:.4f}; the mean member "
        about += f"{means[0]:.3f} against {means[1]:.3f})"
        rows.figure(f"The least served of {size}, {what}", together / own, about, at_least=1)


def main() -> None:
    everyone = movielens()
    train, hidden = scoring.split(everyone.sample(FRIENDS, 0), 0)
    strangers = {user: rated for user, rated in everyone.people.items() if user not in hidden}
    with tempfile.TemporaryDirectory() as folder:
        friends.crowd_of(strangers, Path(folder))
        ask(train, hidden, Crowds(Path(folder)), served := {size: [] for size in SIZES})
    report("with a crowd", served)
    served = {size: [] for size in SIZES}
    for seed in range(SPLITS):
        ask(*scoring.split(everyone, seed), None, served)
    report("friends alone", served)


if __name__ == "__main__":
    main()
