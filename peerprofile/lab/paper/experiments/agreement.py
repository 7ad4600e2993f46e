"""Measures how often a user's k-th nearest neighbour has rated an item hidden from that user.

One rating of each user is hidden, and profiles of several lengths L are computed from the rest. It
uses the 2,000 most rated items, and up to 2,000 users whose number of ratings is within a factor
of two of the median, or else the 100 closest to it. The hiding is repeated until about 10,000
ratings have been hidden, or 50 times.
"""

import numpy as np

from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.paper.agreement import agreement, select
from peerprofile.lab.paper.experiments.report import Panel, Progress, Report

DIMENSIONS = (2, 5, 10, 16, 20, 30, 50, 75, 100, 150)
NEIGHBOURS = 100
SIZE = 2000
# The paper hides ratings once, for 2,000 users. Hiding this many in all steadies smaller sets.
HIDDEN = 10_000


def run(seed: int, progress: Progress, data: DataSet, hidden: int = HIDDEN) -> Report:
    rng = np.random.default_rng(seed)
    S = select(data, SIZE)
    dimensions = [L for L in DIMENSIONS if min(S.shape) >= L]
    repeats = min(max(1, round(hidden / len(S))), 50)
    trials = []
    for done in range(1, repeats + 1):
        trials.append(agreement(S, dimensions, NEIGHBOURS, rng))
        progress(done / repeats)
    frequencies = np.mean([by_rank for by_rank, _ in trials], axis=0)
    chance = float(np.mean([at_random for _, at_random in trials]))
    best, farthest = int(frequencies[:, 0].argmax()), frequencies.shape[1]
    ranks = sorted({1, min(10, farthest), farthest})

    def by_dimension(panel: Panel) -> None:
        panel.plot(dimensions, frequencies[:, 0], "o-")
        panel.set(title="With the nearest neighbour", xlabel="L", ylabel="frequency of agreement")
        with_chance(panel)

    def by_rank(panel: Panel) -> None:
        for row in sorted({0, best, len(dimensions) - 1}):
            panel.plot(range(1, farthest + 1), frequencies[row], label=f"L = {dimensions[row]}")
        panel.set(title="With the k-th nearest", xlabel="k")
        with_chance(panel)

    def with_chance(panel: Panel) -> None:
        panel.axhline(chance, color="gray", linestyle="--", label="a random user")
        panel.set_ylim(bottom=0)
        panel.legend()

    return Report(
        f"How often the k-th nearest user has rated a hidden item (section 3.3): {len(S):,} users "
        f"and {S.shape[1]:,} items of the set “{data.name}”. The paper used Netflix data.",
        ("L", *(f"k = {k}" for k in ranks)),
        [
            (L, *(f"{row[k - 1]:.1%}" for k in ranks))
            for L, row in zip(dimensions, frequencies, strict=True)
        ],
        f"The nearest user agrees most at L = {dimensions[best]}: {frequencies[best, 0]:.1%} of "
        f"the time, against {chance:.1%} for a random user.",
        {"dimensions": dimensions, "agreement": frequencies.round(4).tolist(), "random": chance},
        [by_dimension, by_rank],
    )
