"""What a battery feels: an idle daemon's CPU time and wake-ups, beside the released version's.

Each version has a swarm of eight real daemons on loopback, with the default pace. It reads /proc.
"""

import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from benchmarks import release, rows
from peerprofile import Client
from peerprofile.lab.data import builtin

FRIENDS = 8
SETTLING_SECONDS, COUNTED_SECONDS = 900, 1200
_DAY = 86_400


def _swarm(root: Path, stack: ExitStack) -> list[int]:
    """Gives the daemons' process ids."""
    folder, started = Path(stack.enter_context(tempfile.TemporaryDirectory())), []
    join = []
    for user, rated in builtin.builtin(FRIENDS, 0).people.items():
        lines = "".join(f'"{rating.item.name}",{rating.stars}\n' for rating in rated)
        (table := folder / "ratings.csv").write_text(f"item,rating\n{lines}")
        started.append(stack.enter_context(release.daemon(root, folder / user, table, *join)).pid)
        join = join or ["--join", Client(folder / user).invite()]
    return started


def _spent(process: int) -> tuple[float, int]:
    """The CPU seconds of its threads, and how often one has gone to sleep."""
    seconds = sleeps = 0
    for thread in Path(f"/proc/{process}/task").iterdir():
        seconds += int((thread / "schedstat").read_text().split()[0]) / 1e9
        status = (thread / "status").read_text()
        sleeps += int(status.partition("\nvoluntary_ctxt_switches:")[2].split()[0])
    return seconds, sleeps


def main() -> None:
    with ExitStack() as stack:
        roots = release.CHECKOUT, stack.enter_context(release.released())
        swarms = [_swarm(root, stack) for root in roots]
        time.sleep(SETTLING_SECONDS)
        before = {process: _spent(process) for swarm in swarms for process in swarm}
        time.sleep(COUNTED_SECONDS)
        after = {process: _spent(process) for process in before}
    for place, (what, unit) in enumerate((("CPU time", "s a day"), ("Wake-ups", "a day"))):
        ours, theirs = (
            median(after[p][place] - before[p][place] for p in swarm) * _DAY / COUNTED_SECONDS
            for swarm in swarms
        )
        rows.ratio(f"{what} of an idle daemon, against the release", ours, theirs, unit)


if __name__ == "__main__":
    main()
