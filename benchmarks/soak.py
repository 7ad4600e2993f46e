"""Real daemons on loopback, killed, stopped, frozen and restarted at random while they are used.

At the end it checks that no acknowledged rating is lost, that they are one swarm again, and that
memory and open files have stayed flat. It needs Linux, for /proc, and about 2.5 GB of memory.
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from random import Random
from statistics import median
from typing import NamedTuple

from peerprofile import Client, NotRunningError
from peerprofile.store import ratings
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating

FAULT_SECONDS = 6
USE_SECONDS = 0.5
DOWN_SECONDS = (2, 40)
FAULTS = {"kill": signal.SIGKILL, "stop": signal.SIGTERM, "freeze": signal.SIGSTOP}
# One daemon in this many is never restarted, since a restart would hide a leak.
STEADY = 5
PATIENCE = 180
MOST_STOPPING_SECONDS = 2
MOST_MEMORY_GROWTH = 1.1


class Usage(NamedTuple):
    megabytes: float
    files: int


class Daemon:
    def __init__(self, path: Path, round_seconds: float) -> None:
        self.path, self.log, self.client = path, path.with_suffix(".log"), Client(path)
        self.acknowledged: dict[str, float] = {}
        self.fault: str | None = None
        self.back_at = 0.0
        self.process: subprocess.Popen[bytes] | None = None
        self._flags = ["--listen", "127.0.0.1:0", "--api", "127.0.0.1:0"]
        self._flags += ["--round", str(round_seconds), "--data", str(path)]

    def start(self, *flags: str) -> None:
        command = [sys.executable, "-m", "peerprofile_cli", "run", *self._flags, *flags]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log)

    def recover(self) -> None:
        if self.fault == "freeze":
            self.process.send_signal(signal.SIGCONT)
        elif self.fault:
            self.start()
        self.fault = None

    def answers(self) -> bool:
        if self.fault:
            return False
        if self.process.poll() is not None:
            sys.exit(f"{self.path.name} ended by itself:\n{self.log.read_text()}")
        with suppress(NotRunningError):
            return bool(self.client.status())
        return False

    def usage(self) -> Usage:
        about = Path("/proc", str(self.process.pid))
        pages = int((about / "statm").read_text().split()[1])
        return Usage(pages * os.sysconf("SC_PAGE_SIZE") / 1e6, len(os.listdir(about / "fd")))

    def close(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()


class Soak:
    def __init__(self, daemons: list[Daemon], random: Random) -> None:
        self.daemons, self.random = daemons, random
        self.steady = daemons[1::STEADY]  # not the first, which is everyone's seed
        self.counts = Counter[str]()
        self.stops: list[tuple[int, float]] = []
        self.queries: list[float] = []
        self.usages: list[list[Usage]] = []

    def film(self, daemon: Daemon) -> str:
        """Of one of three tastes, which overlap."""
        return f"Film {self.daemons.index(daemon) % 3 * 100 + self.random.randrange(150)} (2000)"

    def begin(self) -> None:
        first = self.daemons[0]
        for daemon in self.daemons:
            daemon.acknowledged = {self.film(daemon): 5 for _ in range(30)}
            with open_store(Folder(daemon.path)) as db:
                ratings.add(db, [Rating(Item.parse(name), 5) for name in daemon.acknowledged])
            daemon.start(*([] if daemon is first else ["--join", first.client.invite()]))
            if not wait_for(daemon.answers):
                sys.exit(f"{daemon.path.name} did not start:\n{daemon.log.read_text()}")

    def run(self, seconds: float) -> None:
        next_fault = started = time.monotonic()
        while (now := time.monotonic()) < started + seconds:
            for daemon in self.daemons:
                if now >= daemon.back_at:
                    daemon.recover()
            if now >= next_fault:
                next_fault = now + self.random.expovariate(1 / FAULT_SECONDS)
                self.harm(self.random.choice([d for d in self.daemons if d not in self.steady]))
            self.use(self.random.choice(self.daemons))
            self.usages.append([daemon.usage() for daemon in self.steady])
            time.sleep(USE_SECONDS)
        for daemon in self.daemons:
            daemon.recover()

    def use(self, daemon: Daemon) -> None:
        if not daemon.answers():
            return
        if self.random.random() < 0.75:
            self.rate(daemon)
        else:
            started = time.monotonic()
            daemon.client.recommend()
            self.queries.append(time.monotonic() - started)

    def rate(self, daemon: Daemon) -> None:
        name, stars = self.film(daemon), self.random.randint(1, 10) / 2
        daemon.client.rate(name, stars)
        daemon.acknowledged[name] = stars
        self.counts["rated"] += 1

    def harm(self, daemon: Daemon) -> None:
        if not daemon.answers():
            return
        self.rate(daemon)  # the rating most at risk is the one just acknowledged
        daemon.fault = self.random.choice(list(FAULTS))
        self.counts[daemon.fault] += 1
        started = time.monotonic()
        daemon.back_at = started + self.random.uniform(*DOWN_SECONDS)
        daemon.process.send_signal(FAULTS[daemon.fault])
        if daemon.fault != "freeze":
            code = daemon.process.wait(PATIENCE)
            if daemon.fault == "stop":
                self.stops.append((code, time.monotonic() - started))

    def is_one_swarm(self) -> bool:
        others = len(self.daemons) - 1
        return all(d.answers() and d.client.recommend()["voters"] == others for d in self.daemons)

    def verdicts(self) -> list[tuple[bool, str]]:
        started = time.monotonic()
        whole, healing = wait_for(self.is_one_swarm), time.monotonic() - started
        held = [{r["item"]: r["stars"] for r in d.client.ratings()} for d in self.daemons]
        wrong = sum(
            len(d.acknowledged.items() ^ h.items()) for d, h in zip(self.daemons, held, strict=True)
        )
        tracebacks = sum(d.log.read_text().count("Traceback") for d in self.daemons)
        stops = [seconds for _, seconds in self.stops] or [0]
        failed = sum(code != 0 for code, _ in self.stops)
        return [
            (not wrong, f"Ratings: {sum(map(len, held))} held, {wrong} not as acknowledged"),
            (whole, f"One swarm, in which all vote for all: checked after {healing:.0f} s"),
            (
                not failed and max(stops) <= MOST_STOPPING_SECONDS,
                f"SIGTERM: {failed} failed, median {median(stops):.2f} s, most {max(stops):.2f} s",
            ),
            (not tracebacks, f"Tracebacks: {tracebacks}"),
            *self.leaks(),
        ]

    def leaks(self) -> list[tuple[bool, str]]:
        """The last quarter of the run against the second: the first is for warming up."""
        quarter = max(1, len(self.usages) // 4)
        early, late = (
            [Usage(*map(max, zip(*daemon, strict=True))) for daemon in zip(*part, strict=True)]
            for part in (self.usages[quarter : 2 * quarter], self.usages[-quarter:])
        )
        before, after = max(zip(early, late, strict=True), key=lambda p: p[1][0] / p[0][0])
        files = [max(usage.files for usage in part) for part in (early, late)]
        return [
            (
                after.megabytes <= MOST_MEMORY_GROWTH * before.megabytes,
                f"Memory that grew most: {before.megabytes:.1f} MB, then {after.megabytes:.1f} MB",
            ),
            # Kept connections come and go with use, by up to one for each other peer.
            (
                files[1] <= files[0] + len(self.daemons),
                f"Most open files: {files[0]}, then {files[1]}",
            ),
        ]


def wait_for(condition: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + PATIENCE
    while not (held := condition()) and time.monotonic() < deadline:
        time.sleep(0.25)
    return held


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=15, help="default: 15")
    parser.add_argument("--daemons", type=int, default=30, help="default: 30")
    parser.add_argument("--round", type=float, default=3, help="their quickest round; default: 3")
    parser.add_argument("--seed", type=int, default=0, help="of the faults and ratings")
    options = parser.parse_args()
    if options.daemons < 3 or not options.minutes >= 0.5:
        parser.error("it takes at least 3 daemons and half a minute")
    # The daemons must neither take the person's own settings nor outlive this script.
    for name in [name for name in os.environ if name.startswith("PEERPROFILE_")]:
        del os.environ[name]
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("Stopped."))

    started = time.monotonic()
    with ExitStack() as stack:
        root = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        daemons = [Daemon(root / f"peer-{n}", options.round) for n in range(options.daemons)]
        for daemon in daemons:
            stack.callback(daemon.close)
        soak = Soak(daemons, Random(options.seed))
        soak.begin()
        print(f"{len(daemons)} daemons are up. Soaking for {options.minutes:g} min.", flush=True)
        soak.run(60 * options.minutes)
        verdicts = soak.verdicts()
    counts, times, queries = soak.counts, os.times(), soak.queries or [0]
    cores = (times.children_user + times.children_system) / (time.monotonic() - started)
    print(f"{counts['kill']} kills, {counts['stop']} stops, {counts['freeze']} freezes")
    print(f"{counts['rated']} ratings made; the daemons used {cores:.2f} cores")
    print(f"{len(soak.queries)} queries: median {median(queries):.2f} s, most {max(queries):.2f} s")
    for passed, text in verdicts:
        print("ok    " if passed else "FAILED", text)
    sys.exit(not all(passed for passed, _ in verdicts))


if __name__ == "__main__":
    main()
