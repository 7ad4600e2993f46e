"""Saving a running daemon's state, and restoring it: its coordinates, and whom to ask first."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from peerprofile import limits
from peerprofile.daemon.node import Node
from peerprofile.daemon.state import saved_state
from peerprofile.daemon.state.saved_state import SavedState
from peerprofile.errors import PeerError, PeerprofileError
from peerprofile.net.stats import Notices
from peerprofile.net.tasks import in_thread
from peerprofile.protocol.messages import Entry
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.records import read_record
from peerprofile.protocol.vectors import Array
from peerprofile.store.folder import Folder

_SAVE_SECONDS = 300
# The first save comes soon, so that a peer that is killed young still knows its swarm.
_FIRST_SAVE_SECONDS = 1.0
_UNFIT = (ValueError, TypeError, LookupError, OverflowError, PeerError)


class Saver:
    """Writes the saved state, one write at a time."""

    def __init__(self, folder: Folder, notices: Notices) -> None:
        self._folder = folder
        self._notices = notices
        # Writes run in threads, where an older state could otherwise land on a newer one.
        self._writing = asyncio.Lock()

    async def save(self, values: dict[str, Any]) -> None:
        async with self._writing:
            await in_thread(saved_state.write, self._folder, values)
        self._notices.withdraw("store")

    async def try_to_save(self, values: dict[str, Any]) -> None:
        """Save, or post a notice: a full disk is no reason to stop answering."""
        try:
            await self.save(values)
        except PeerprofileError as error:
            self._notices.post("store", str(error))


async def keep_saving(node: Node, save: Callable[[], Awaitable[None]]) -> None:
    # A founder's first company is worth saving soon, however late it comes.
    await node.in_company()
    pause = _FIRST_SAVE_SECONDS
    while True:
        await asyncio.sleep(pause)
        pause = min(2 * pause, _SAVE_SECONDS)
        await save()


def state_of(node: Node) -> dict[str, Any]:
    """The saved values that come from a node, by their names in the store."""
    if node.peer.table:
        node.membership = replace(node.membership, confirmed=True)
    return take(node.peer) | {
        "swarm": node.membership.to_json(),
        "serial": node.transport.sealer.record.serial,
        "invite addresses": [str(address) for address in node.invite_addresses()],
    }


def take(peer: Peer) -> dict[str, Any]:
    """The peer's coordinates, and the peers that are worth asking first."""
    table, oja = peer.table, peer.oja
    similar = table.at(table.most_similar(limits.REMEMBERED_PEERS // 3))
    near = table.at(table.nearest(peer.profile, limits.REMEMBERED_PEERS // 2))
    peers = {
        known.record: [known.profile.hex(), table.similarity[known.slot]]
        for known in similar + near
    }
    # The silent too: they may be the other half of a partition, or everyone, if we were offline.
    for silent in list(reversed(peer.detector.silent.values())):
        if len(peers) < limits.REMEMBERED_PEERS:
            peers[silent.record] = [bytes(len(peer.profile)).hex(), 0]
    arrays = {"x": oja.x, "phi": oja.phi.value, "term": oja.phi.term, "smoothed": oja.smoothed}
    return {
        "peers": [[record.signed.hex(), *about] for record, about in peers.items()],
        "profile": {name: a.tolist() for name, a in arrays.items()} if any(peer.profile) else None,
    }


def restore(peer: Peer, now: float, saved: SavedState) -> None:
    """Undo `take`. Whatever does not fit is left out: the swarm teaches it again."""
    size, oja = peer.swarm.dimensions, peer.oja
    with suppress(*_UNFIT):
        x = _array(saved.profile["x"], size)
        matrices = [_array(saved.profile[name], size, size) for name in ("phi", "term", "smoothed")]
        oja.x, (oja.phi.value, oja.phi.term, oja.smoothed) = x, matrices
        peer.resume()
    for row in saved.peers if type(saved.peers) is list else ():
        with suppress(*_UNFIT):
            record, profile = read_record(bytes.fromhex(row[0])), bytes.fromhex(row[1])
            if len(profile) == size and 0 <= row[2] < 2:
                peer.introduce(now, [Entry(record, limits.AGE, profile, min(1, row[2]))])


def _array(values: Any, *shape: int) -> Array:
    array = np.array(values, np.float64)
    if array.shape != shape or not (abs(array) <= limits.PHI).all():
        raise ValueError("numbers of the wrong shape or size")
    return array
