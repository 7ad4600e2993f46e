"""Leaving a swarm while no node runs in it. Our ballot is withdrawn there all the same."""

import asyncio
import time
from contextlib import suppress

from peerprofile.daemon.config.membership import Membership
from peerprofile.daemon.config.settings import DEFAULT_LISTEN
from peerprofile.daemon.node import Node, Withdrawal
from peerprofile.daemon.state import persistence
from peerprofile.daemon.state.saved_state import SavedState
from peerprofile.errors import PeerprofileError
from peerprofile.net import keys
from peerprofile.net.http.client import HttpClient
from peerprofile.net.transport import Site
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.pace import Pace
from peerprofile.store.ballots import BallotFiles
from peerprofile.store.folder import Folder


async def former_node(folder: Folder, saved: SavedState, ours: Membership, site: Site) -> Node:
    """A node in the saved swarm that never listens and shares no likes."""

    async def nothing_to_catch_up() -> None:
        pass

    key, files = keys.load_key(folder), BallotFiles(folder)
    node = Node(ours, key, saved.serial, site, Pace(), files, nothing_to_catch_up)
    node.block(saved.blocked)
    persistence.restore(node.peer, time.monotonic(), saved)
    await asyncio.to_thread(node.keeper.load)
    return node


def leave_stopped(folder: Folder, saved: SavedState, ours: Membership) -> Withdrawal | None:
    """Withdraw our ballot and delete the others', for a command that holds the folder's lock."""

    async def withdraw() -> Withdrawal | None:
        asked = Address.parse(saved.listen.asked if saved.listen else DEFAULT_LISTEN)
        listening = Address(asked.host, saved.listen.port) if saved.listen else asked
        site = Site(listening, HttpClient(keep_alive=False))
        try:
            node = await former_node(folder, saved, ours, site)
            withdrawal = await node.withdraw()
            await node.stop()
            with suppress(PeerprofileError):
                await node.keeper.save()
            return withdrawal
        finally:
            await site.http_client.close()

    withdrawal, files = asyncio.run(withdraw()), BallotFiles(folder)
    for name in files.names():
        files.remove(name)
    return withdrawal
