"""What a crowd of ml-32m's size costs to add, to keep and to ask, and what a tenth of it costs.

It writes 900 MB of ratings to a temporary folder.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks import daemons, large_crowd, rows
from benchmarks.forks import on_a_copy
from benchmarks.memory import megabytes
from peerprofile import Client, NotRunningError

PAIRS = 7
OWN_RATINGS = 1000
_COMMAND = (sys.executable, "-m", "peerprofile_cli")
_LOADTXT = "import sys, numpy; numpy.loadtxt(sys.argv[1], delimiter=',', skiprows=1)"
_PATIENCE = 60


class Cost(NamedTuple):
    seconds: float  # of CPU
    megabytes: float  # at the peak


class Costs(NamedTuple):
    add: Cost
    disk: float
    query: Cost


def _run(*command: object) -> Cost:
    quiet = subprocess.DEVNULL
    child = subprocess.Popen(list(map(str, command)), stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{command} failed.")
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6)


def _kept_by_a_daemon(data: Path) -> float:
    """How much more memory it holds after some queries than before."""
    flags = ("--data", str(data), "--listen", "127.0.0.1:0", "--api", "127.0.0.1:0")
    quiet, client = subprocess.DEVNULL, Client(data)
    with subprocess.Popen([*_COMMAND, "run", *flags], stdout=quiet, stderr=quiet) as daemon:
        try:
            deadline = time.monotonic() + _PATIENCE
            while time.monotonic() < deadline:
                with suppress(NotRunningError):
                    client.status()
                    break
                time.sleep(0.1)
            before = megabytes(daemon.pid)
            for _ in range(PAIRS):
                if not client.recommend()["crowds"]:
                    raise SystemExit("The crowd had no say.")
            return megabytes(daemon.pid) - before
        finally:
            daemon.kill()


def measure(root: Path, share: float) -> Costs:
    files, data, items = root / "set", root / "data", round(large_crowd.ITEMS * share)
    # On a copy, since a child's peak memory is never reported as less than its parent's.
    on_a_copy(lambda: large_crowd.write(files, share))
    daemons.stored(data, large_crowd.person(OWN_RATINGS, 0, items))
    loading = _run(sys.executable, "-c", _LOADTXT, files / "ratings.csv")
    add = _run(*_COMMAND, "crowd", "add", files, "--data", data)
    disk = sum(path.stat().st_size for path in (data / "crowds").iterdir()) / 1e6
    commands = [(*_COMMAND, "recommend", "--data", data)]
    commands.append((sys.executable, "-c", "import numpy, click"))
    runs = [[_run(*command) for command in commands] for _ in range(PAIRS)]
    query, base = (Cost(*map(median, zip(*side, strict=True))) for side in zip(*runs, strict=True))
    query = Cost(query.seconds, query.megabytes - base.megabytes)

    def limit(at_most: float) -> float | None:
        return at_most if share == 1 else None

    print(f"{share * large_crowd.RATINGS:,.0f} ratings")
    rows.ratio("`crowd add`, against numpy.loadtxt", add.seconds, loading.seconds, "s", limit(3))
    rows.figure("Its peak memory", add.megabytes, "MB", limit(1000))
    rows.figure("On disk", disk, "MB", limit(200))
    times = (1e3 * query.seconds, 1e3 * base.seconds)
    rows.ratio("`recommend` with no daemon, against its imports", *times, "ms", limit(5))
    rows.figure("Its peak memory, beyond theirs", query.megabytes, "MB", limit(200))
    rows.figure(f"What a daemon keeps after {PAIRS} queries", _kept_by_a_daemon(data), "MB")
    return Costs(add, disk, query)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        tenth = measure(Path(folder), 0.1)
    with tempfile.TemporaryDirectory() as folder:
        whole = measure(Path(folder), 1)
    rows.ratio("A tenth: time to add", tenth.add.seconds, whole.add.seconds, "s")
    rows.ratio("A tenth: memory to add", tenth.add.megabytes, whole.add.megabytes, "MB")
    rows.ratio("A tenth: disk", tenth.disk, whole.disk, "MB")
    rows.ratio("A tenth: time of a query", tenth.query.seconds, whole.query.seconds, "s")


if __name__ == "__main__":
    main()
