"""Entering a swarm: the node that lives there, and its first contact with the seeds."""

import asyncio
import logging
import socket
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from peerprofile import limits
from peerprofile.daemon import snapshot
from peerprofile.daemon.membership import Membership
from peerprofile.daemon.node import Node
from peerprofile.daemon.settings import Settings
from peerprofile.errors import PeerprofileError
from peerprofile.net.discovery.bootstrap import OUTCOMES
from peerprofile.net.envelopes import Sealer
from peerprofile.net.http.client import HttpClient
from peerprofile.net.http.server import bound_address
from peerprofile.net.transport import Site
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.pace import Pace

_log = logging.getLogger("peerprofile")

_FIRST_CONTACT_SECONDS = 3
# Records that a killed daemon may have published since it last saved.
_UNSAVED_RECORDS = 1000


def make_site(listener: socket.socket, http_client: HttpClient, settings: Settings) -> Site:
    return Site(
        bound_address(listener),
        http_client,
        Address.parse(settings.advertise) if settings.advertise else None,
        settings.relay,
        limits.REQUESTS_A_SECOND / min(1, settings.round),
    )


def make_node(
    chosen: Membership, seed: bytes, site: Site, settings: Settings, saved: Mapping[str, Any]
) -> Node:
    if chosen.is_guessable:
        _log.warning("The swarm's secret is short enough to guess. Use 20 random characters.")
    # The clock only helps a folder restored from a backup to outrun its own later records.
    serial = max(saved.get("serial", 0) + _UNSAVED_RECORDS, int(time.time()))
    sealer = Sealer(seed, chosen.secret, chosen.swarm, serial)
    node = Node(chosen, sealer, site, Pace(settings.round, settings.slowest_round))
    snapshot.restore(node.peer, time.monotonic(), saved)
    return node


async def greet_seeds(node: Node) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(_FIRST_CONTACT_SECONDS):
            await node.bootstrap.try_all()


def refuse_wrong_seeds(node: Node, chosen: Membership, remembered: Membership | None) -> None:
    """A seed that is down may come up, but one that turns us away shows a mistake."""
    known = remembered.seeds if remembered and chosen.is_same_swarm(remembered) else ()
    fresh = {
        seed: outcome for seed, outcome in node.bootstrap.outcomes.items() if seed not in known
    }
    if {"answered", "self"}.isdisjoint(fresh.values()):
        for seed, outcome in fresh.items():
            if outcome in ("refused", "invalid", "settings"):
                raise PeerprofileError(f"Cannot join {seed}. {OUTCOMES[outcome]}")
