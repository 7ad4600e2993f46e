"""What `status`, `peers` and `ratings` show, as the local API's JSON."""

import time
from typing import Any

from peerprofile import __version__
from peerprofile.daemon.node import Node
from peerprofile.daemon.ratings_cache import RatingsCache
from peerprofile.net.discovery.bootstrap import OUTCOMES
from peerprofile.net.transport import Site
from peerprofile.protocol.poll import Poll
from peerprofile.protocol.vectors import unpack_profile


def of_swarm(node: Node, voters: int) -> dict[str, Any]:
    peer, advertiser = node.peer, node.transport.advertiser
    settled = bool(peer.table) and peer.pace.settled
    return {
        "id": peer.id.hex(),
        "state": "settled" if settled else "learning" if peer.table else "alone",
        "settled": settled,
        "rounds": peer.rounds,
        "round_seconds": round(peer.pace.pause, 3),
        "known": len(peer.table),
        "links": len(peer.links.all),
        "vicinity": min(len(peer.table), voters),
        "dimensions": peer.swarm.dimensions,
        "operator": peer.swarm.operator,
        "profile": _profile(peer.profile),
        "drift": round(peer.pace.drift, 5),
        "drifts": [round(drift, 5) for drift in node.drifts],
        "listen": str(advertiser.listening),
        "addresses": [str(address) for address in node.transport.sealer.record.addresses],
        "reachability": advertiser.reachability,
        "relays": [str(address) for address in advertiser.relays],
        "relaying_for": len(node.transport.relay.attached),
        "seeds": [
            {"address": str(seed), "outcome": outcome, "detail": OUTCOMES[outcome]}
            for seed, outcome in node.bootstrap.outcomes.items()
        ],
    }


def of_ratings(cache: RatingsCache) -> dict[str, Any]:
    return {
        "ratings": cache.history.rated,
        "likes": int(cache.history.liked.sum()),
        "shared": len(cache.shared),
        "blocked": sorted(peer.hex() for peer in cache.blocked),
    }


def of_site(site: Site) -> dict[str, Any]:
    counters = site.counters
    return {
        "version": __version__,
        "exchanges": counters.exchanges.total(),
        "bytes_sent": counters.bytes_sent,
        "bytes_received": counters.bytes_received,
        "failures": dict(counters.failures),
        "refused": dict(counters.refused),
        "notices": site.notices.current(),
    }


def peers(node: Node, voters: int) -> list[dict[str, Any]]:
    """Every known peer, nearest first."""
    peer, now = node.peer, time.monotonic()
    table = peer.table
    distances = table.distances(peer.profile)
    vicinity = set(Poll(peer, now, voters).line[:voters])
    return [
        {
            "id": known.record.id.hex(),
            "addresses": [str(address) for address in known.record.addresses],
            "relays": [str(address) for address in known.record.relays],
            "distance": round(float(distances[known.slot]), 4),
            "similarity": round(table.similarity[known.slot], 4) if known.probed else None,
            "link": known.record.id in peer.links.all,
            "vicinity": known.record in vicinity,
            "profile": _profile(known.profile),
            "age": round(now - table.heard[known.slot], 1),
        }
        for known in sorted(table.peers.values(), key=lambda known: distances[known.slot])
    ]


def ratings(cache: RatingsCache, everything: bool = False) -> list[dict[str, Any]]:
    """`everything` adds the items that were only seen or dismissed."""
    listed = [r for r in cache.history.ratings if everything or r.stars is not None]
    shared = set(cache.shared)
    return [rating.to_json() | {"shared": rating.item in shared} for rating in listed]


def _profile(packed: bytes) -> list[float] | None:
    return unpack_profile(packed).round(3).tolist() if any(packed) else None
