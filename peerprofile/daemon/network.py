"""How a running peer can be reached, and the person's choice on asking the router for a port."""

import time
from typing import Any

from peerprofile.daemon.config.port_mapping import to_remember
from peerprofile.daemon.daemon import Daemon
from peerprofile.net.interfaces import Reach, reach
from peerprofile.store import state


def describe(daemon: Daemon) -> dict[str, Any]:
    """The local API's JSON, from which `doctor` works out what is wrong."""
    nat, advertiser = daemon.node.nat, daemon.node.transport.advertiser
    moved = None if nat.moved_at is None else round(time.monotonic() - nat.moved_at, 1)
    return {
        "hosts": advertiser.own_hosts,
        "seen_as": advertiser.seen,
        "advertise": daemon.settings.advertise,
        "reached": [str(address) for address in advertiser.confirmed()],
        "needs_relay": nat.needs_relay(),
        "refused_by": [str(address) for address in nat.relays.refused_by],
        "moved": moved,
        "port_mapping": _port_mapping(daemon),
    }


async def choose_port_mapping(daemon: Daemon, enabled: bool) -> None:
    """Remember the choice, and wait for the router's answer."""
    choice = to_remember(daemon.settings, enabled)
    await daemon.ratings.use(lambda db: state.put(db, choice))
    await daemon.node.transport.mapper.switch(enabled)


def _port_mapping(daemon: Daemon) -> dict[str, Any]:
    advertiser, mapper = daemon.node.transport.advertiser, daemon.node.transport.mapper
    known_ways_in = [*advertiser.confirmed(), *filter(None, [advertiser.claimed])]
    is_open = any(reach(address.host) is Reach.INTERNET for address in known_ways_in)
    # An advertised address is taken on trust only until members fail to dial it.
    is_open = is_open and advertiser.reachability in ("direct", "unknown")
    address = mapper.address()
    return {
        "enabled": mapper.agreed,
        "fixed": daemon.settings.port_mapping is not None,
        "would_help": not mapper.agreed and not is_open and mapper.interface() is not None,
        "state": mapper.outcome.state,
        "detail": mapper.outcome.detail,
        "address": str(address) if address else None,
    }
