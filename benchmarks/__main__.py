"""`make bench`, or `make bench ONLY="exchange query"`. Each runs in a fresh process."""

import os
import subprocess
import sys

USUAL = (
    *("exchange", "query", "choosing", "absentee", "crowd", "importing", "syncing", "page"),
    *("footprint", "battery", "traffic", "newcomer", "lab_speed", "large_swarms"),
)
# All but the first need PEERPROFILE_MOVIELENS.
ON_REQUEST = ("scale", "faults", "real_swarm", "crowd_quality", "movie_night", "matching")


def main() -> None:
    names = sys.argv[1:] or USUAL
    if unknown := [name for name in names if name not in USUAL + ON_REQUEST]:
        sys.exit(f"No benchmark is called {unknown[0]}. Try {', '.join(USUAL + ON_REQUEST)}.")
    for name in names:
        command = [sys.executable, "-m", f"benchmarks.{name}"]
        if subprocess.call(command, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}):
            sys.exit(f"The benchmark {name} failed.")


if __name__ == "__main__":
    main()
