"""What `status`, `peers` and `ratings` show, as the local API's JSON."""

import time
from typing import Any

from peerprofile.daemon.node import Node
from peerprofile.daemon.ratings_cache import RatingsCache
from peerprofile.net.discovery.bootstrap import OUTCOMES
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.poll import Poll
from peerprofile.protocol.vectors import unpack_profile


def swarm_status(node: Node, voters: int) -> dict[str, Any]:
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


def peers(node: Node, voters: int) -> list[dict[str, Any]]:
    """Nearest first."""
    peer, now = node.peer, time.monotonic()
    table = peer.table
    distances = table.distances(peer.profile)
    vicinity = set(Poll(peer, voters).members[:voters])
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


def ratings(library: RatingsCache, everything: bool = False) -> list[dict[str, Any]]:
    """`everything` adds the items that were only seen or dismissed."""
    listed = [r for r in library.history.ratings if everything or r.stars is not None]
    shared = set(library.shared)
    return [rating.to_json() | {"shared": rating.item in shared} for rating in listed]


def invite_addresses(node: Node) -> list[Address]:
    """Ours, and two other members', so that an invite works while this peer is off."""
    advertiser = node.transport.advertiser
    ours = [*advertiser.relays] or advertiser.for_invite()
    on_loopback = any(address.scope == "loopback" for address in ours)
    # By id, so that the invite changes as little as it can.
    members = sorted(node.members(), key=lambda member: member.id)
    others = [m.addresses[0] for m in members if m.addresses and (on_loopback or not m.loopback)]
    return list(dict.fromkeys(ours + others[:2]))


def _profile(packed: bytes) -> list[float] | None:
    return unpack_profile(packed).round(3).tolist() if any(packed) else None
