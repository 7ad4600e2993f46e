"""How long `simulate` takes by the clock and in CPU time, beside the released version.

They take turns, since ours uses every core. `python -m benchmarks.lab_speed PEERS ROUNDS` measures
another size.
"""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import release, rows
from peerprofile.lab.data.generated import generate
from peerprofile.lab.sim.shards import shards_for

PEERS, ROUNDS = 600, 100


def _seconds(command: list[str], root: Path) -> tuple[float, float]:
    """By the clock, and the CPU time of all its processes."""
    start, before = time.monotonic(), os.times()
    subprocess.run(command, env=release.environment(root), capture_output=True, check=True)
    after = os.times()
    used = after.children_user + after.children_system
    return time.monotonic() - start, used - before.children_user - before.children_system


def main() -> None:
    peers, rounds = map(int, sys.argv[1:] or (PEERS, ROUNDS))
    with release.released() as released, tempfile.TemporaryDirectory() as folder:
        people = generate(peers, 6000, 0, 30).people
        with open(table := Path(folder, "ratings.csv"), "w", newline="") as file:
            lines = ((u, r.item.name, r.stars) for u, rated in people.items() for r in rated)
            csv.writer(file).writerows([("user", "item", "rating"), *lines])
        command = [sys.executable, "-m", "peerprofile_cli", "simulate", "--ratings", str(table)]
        command += ["--rounds", str(rounds), "--recommendations", str(Path(folder, "out.csv"))]
        ours, theirs = (_seconds(command, root) for root in (release.CHECKOUT, released))
    what = f"Simulating {peers:,} peers for {rounds} rounds, against the release"
    rows.ratio(f"{what}, on {shards_for(peers)} cores", ours[0], theirs[0], "s", 1 / 3)
    rows.ratio(f"{what}, in CPU time", ours[1], theirs[1], "s")


if __name__ == "__main__":
    main()
