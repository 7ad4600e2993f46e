"""Everyone in PEERPROFILE_MOVIELENS as a real daemon, over HTTP: time, memory and quality."""

import time
from statistics import fmean

from benchmarks import rows
from benchmarks.memory import megabytes
from benchmarks.movielens import movielens
from peerprofile.lab.demo.local_swarm import LocalSwarm
from peerprofile.lab.eval import scoring
from peerprofile.lab.eval.baselines import best_of_each

ROUNDS = 60


def main() -> None:
    train, hidden = scoring.split(movielens(), 0)
    start = time.monotonic()
    with LocalSwarm(train) as swarm:
        swarm.join()
        joined = time.monotonic()
        swarm.run(ROUNDS)
        ran = time.monotonic()
        lists = swarm.poll(list(hidden))
        polled = time.monotonic()
        memory, statuses = megabytes(*swarm.process_ids), swarm.statuses()
    rows.figure(f"Starting {len(hidden)} daemons", joined - start, "s")
    rows.figure(f"{ROUNDS} rounds of each", ran - joined, "s")
    rows.figure("A query of each", polled - ran, "s")
    rows.figure(f"Memory of the {len(swarm.process_ids)} processes", memory, "MB")
    rows.figure("Exchanges", sum(status["exchanges"] for status in statuses) / 1e3, "thousand")
    rows.figure("Failed", sum(sum(status["failures"].values()) for status in statuses), "exchanges")
    items = {user: [found.item for found in top] for user, top in lists.items()}
    ours = fmean(scoring.ndcg(items, hidden).values())
    central = best_of_each(train, hidden, lambda done: None)
    best = max(fmean(scoring.ndcg(baseline.lists, hidden).values()) for baseline in central)
    rows.ratio("Quality, against the best central recommender", ours, best, "nDCG@10")


if __name__ == "__main__":
    main()
