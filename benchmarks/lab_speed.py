"""The CPU time of `simulate`, beside the released version's. The two run at the same time.

`python -m benchmarks.lab_speed PEERS ROUNDS` measures another size.
"""

import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import release, rows
from peerprofile.lab.data.generated import generate

PEERS, ROUNDS = 600, 30


def main() -> None:
    peers, rounds = map(int, sys.argv[1:] or (PEERS, ROUNDS))
    with release.released() as released, tempfile.TemporaryDirectory() as folder:
        people = generate(peers, 6000, 0, 30).people
        with open(table := Path(folder, "ratings.csv"), "w", newline="") as file:
            lines = ((u, r.item.name, r.stars) for u, rated in people.items() for r in rated)
            csv.writer(file).writerows([("user", "item", "rating"), *lines])
        command = [sys.executable, "-m", "peerprofile_cli", "simulate", "--ratings", str(table)]
        command += ["--rounds", str(rounds)]
        runs = [
            subprocess.Popen(command, env=release.environment(root), stdout=subprocess.DEVNULL)
            for root in (release.CHECKOUT, released)
        ]
        ended = [os.wait4(run.pid, 0) for run in runs]
    if any(status for _, status, _ in ended):
        sys.exit("A simulation failed.")
    ours, theirs = (usage.ru_utime + usage.ru_stime for *_, usage in ended)
    what = f"Simulating {peers:,} peers for {rounds} rounds, against the release"
    rows.ratio(what, ours, theirs, "s", 1 / 3)


if __name__ == "__main__":
    main()
