"""Real daemons inside a benchmark's own process, so that its CPU time covers both ends."""

import tempfile
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

from peerprofile.daemon.config.settings import Settings
from peerprofile.daemon.daemon import Daemon
from peerprofile.net.http.client import HttpClient
from peerprofile.protocol.messages import Ping, Request
from peerprofile.store import ratings
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.ratings import Rating


def stored(path: Path, rated: Sequence[Rating]) -> Folder:
    with open_store(folder := Folder(path)) as db:
        ratings.add(db, rated)
    return folder


async def introduce(daemon: Daemon, others: Sequence[Daemon]) -> None:
    ping = Ping(daemon.node.peer.profile)
    for other in others:
        await daemon.node.exchange(Request(other.node.transport.sealer.record, ping))


@asynccontextmanager
async def swarm(people: Sequence[Sequence[Rating]]) -> AsyncIterator[list[Daemon]]:
    """They answer, but run a round only when told to."""
    async with AsyncExitStack() as stack:
        root = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        stack.push_async_callback((http_client := HttpClient()).close)
        daemons: list[Daemon] = []
        for number, rated in enumerate(people):
            join = [str(daemons[number // 2].invite())] if daemons else []
            # The round sets the rate limits too, and a benchmark asks far quicker than a peer.
            settings = Settings(listen="127.0.0.1:0", api="off", round=0.001, join=join)
            daemon = Daemon(stored(root / str(number), rated), settings, http_client)
            await daemon.open()
            stack.push_async_exit(daemon)
            pace = daemon.node.peer.pace
            pace.quickest = pace.pause = 60  # leases must outlast the baseline's turns
            daemons.append(daemon)
        yield daemons
