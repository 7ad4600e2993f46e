"""What 300 kept ballots cost: a query with no daemon, the disk, memory, and staying up to date."""

import asyncio
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from nacl.signing import SigningKey

from benchmarks import daemons, rows
from benchmarks.memory import megabytes
from benchmarks.query import people
from peerprofile.daemon import runtime
from peerprofile.daemon.config.settings import Settings
from peerprofile.daemon.daemon import Daemon
from peerprofile.protocol.absentee.ballot import Content, sign_ballot
from peerprofile.store.ballots import BallotFiles
from peerprofile.store.folder import Folder
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.ratings import Rating

KEPT = 300
PAIRS = 9
_SETTINGS = {"listen": "127.0.0.1:0", "api": "off", "secret": "the benchmark's own secret"}
_LOAD = """
import asyncio, sys
from peerprofile import embed
async def main():
    async with embed(sys.argv[1], listen="127.0.0.1:0", round=600):
        print(flush=True)
        await asyncio.to_thread(sys.stdin.read)
asyncio.run(main())
"""


async def _open(folder: Folder) -> Daemon:
    await (daemon := Daemon(folder, Settings(**_SETTINGS))).open()
    return daemon


async def _fill(folder: Folder, voters: list[list[Rating]]) -> None:
    """Give the folder a full ballot from each voter, as a carrier would."""
    daemon = await _open(folder)
    carrier = daemon.node.peer.carrier
    for number, rated in enumerate(voters):
        content = Content(Ballot.of(r.item for r in rated[:256]), f"Member {number}", b"")
        key, today = SigningKey(number.to_bytes(32)), int(time.time())
        carrier.box.take([carrier.read(sign_ballot(key, carrier.swarm_id, content, 1, today))])
    await daemon.__aexit__()


async def _bytes_to_find_out(root: Path, voters: list[list[Rating]]) -> int:
    """All sealed bytes of the first meeting in a run, between two peers that hold the same."""
    folders = [daemons.stored(root / f"{len(voters)}-{n}", voters[n][:50]) for n in range(2)]
    for folder in folders:
        await _fill(folder, voters[2:])
    for _ in range(2):  # the first meeting brings them up to date
        one, other = [await _open(folder) for folder in folders]
        await one.node.exchange(one.node.peer.ping(other.node.transport.sealer.record))
        while any(len(daemon.node._exchanges) for daemon in (one, other)):
            await asyncio.sleep(0.05)
        spent = one.site.counters.bytes_sent + one.site.counters.bytes_received
        assert len({daemon.node.peer.carrier.box.summary for daemon in (one, other)}) == 1
        await asyncio.gather(one.__aexit__(), other.__aexit__())
    return spent


def _cpu(*arguments: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _resident(folder: Folder) -> float:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", _LOAD, folder.path], **pipes) as process:
        process.stdout.readline()
        return megabytes(process.pid)


async def measure(root: Path) -> None:
    asker, _, *voters = people(KEPT)
    full, empty = (daemons.stored(root / name, asker[:1200]) for name in ("full", "empty"))
    await _fill(full, voters)
    await _fill(empty, [])
    ask = ("-m", "peerprofile_cli", "recommend", "--data", full.path)
    pairs = [(_cpu(*ask), _cpu("-c", "import numpy, click")) for _ in range(PAIRS)]
    ours, base = (1e3 * median(side) for side in zip(*pairs, strict=True))
    rows.ratio(f"A query with no daemon and {len(voters)} kept ballots", ours, base, "ms", 4)
    on_disk = sum(512 * file.stat().st_blocks for file in BallotFiles(full).path.iterdir())
    rows.figure("Those ballots on disk", on_disk / 1e6, "MB", 20)
    rows.figure("Those ballots in a daemon's memory", _resident(full) - _resident(empty), "MB", 15)
    for size, most in ((8, 1), (KEPT, 5)):
        spent = await _bytes_to_find_out(root, voters[:size])
        rows.figure(f"Finding out that nothing is new, among {size}", spent / 1e3, "kB", most)


def main() -> None:
    with tempfile.TemporaryDirectory() as root:
        runtime.run(measure(Path(root)))


if __name__ == "__main__":
    main()
