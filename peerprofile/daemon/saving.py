"""When a running daemon saves its state. docs/storage.md lists what that is."""

import asyncio
from dataclasses import replace
from typing import Any

from peerprofile.daemon import snapshot, status
from peerprofile.daemon.node import Node
from peerprofile.daemon.queries import Queries
from peerprofile.daemon.ratings_cache import RatingsCache
from peerprofile.errors import PeerprofileError
from peerprofile.net.stats import Notices

_SAVE_SECONDS = 300
# The first save comes soon, so that a peer that is killed young still knows its swarm.
_FIRST_SAVE_SECONDS = 1.0


class Saver:
    def __init__(self, library: RatingsCache, queries: Queries, notices: Notices) -> None:
        self._library = library
        self._queries = queries
        self._notices = notices
        # Writes run in threads, where an older state could otherwise land on a newer one.
        self._writing = asyncio.Lock()

    def state(self, node: Node) -> dict[str, Any]:
        if node.peer.table:
            node.membership = replace(node.membership, confirmed=True)
        return snapshot.take(node.peer) | {
            "swarm": node.membership.to_json(),
            "serial": node.transport.sealer.record.serial,
            "invite addresses": [str(address) for address in status.invite_addresses(node)],
            "last list": self._queries.last,
        }

    async def save(self, values: dict[str, Any]) -> None:
        async with self._writing:
            writing = asyncio.create_task(self._library.save(values))
            try:
                await asyncio.shield(writing)
            except asyncio.CancelledError:  # a thread cannot be cancelled, so keep our turn
                await asyncio.gather(writing, return_exceptions=True)
                raise
        self._notices.withdraw("store")

    async def try_to_save(self, values: dict[str, Any]) -> None:
        """A full disk is no reason to stop answering."""
        try:
            await self.save(values)
        except PeerprofileError as error:
            self._notices.post("store", str(error))

    async def keep_saving(self, node: Node) -> None:
        # A founder's first company is worth saving soon, however late it comes.
        await node.in_company()
        pause = _FIRST_SAVE_SECONDS
        while True:
            await asyncio.sleep(pause)
            pause = min(2 * pause, _SAVE_SECONDS)
            await self.try_to_save(self.state(node))
