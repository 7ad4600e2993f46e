"""What `status` and `ratings` show, as the local API's JSON."""

from itertools import islice
from typing import Any

from peerprofile import __version__
from peerprofile.daemon.members import profile_of
from peerprofile.daemon.node import Node, Withdrawal
from peerprofile.daemon.state.ratings_cache import RatingsCache
from peerprofile.net.discovery.bootstrap import OUTCOMES
from peerprofile.net.transport import Site

# The names in `status` are those of the members known longest. `peers` has all of them.
_NAMES = 24


def of_swarm(node: Node, voters: int) -> dict[str, Any]:
    peer, advertiser = node.peer, node.transport.advertiser
    labels = peer.carrier.roster.labels()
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
        "kept": len(peer.carrier.box.votes()),
        "names": {id.hex(): label for id, label in islice(labels.items(), _NAMES)},
        "dimensions": peer.swarm.dimensions,
        "operator": peer.swarm.operator,
        "profile": profile_of(peer.profile),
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


def ratings(cache: RatingsCache, everything: bool = False) -> list[dict[str, Any]]:
    """`everything` adds the items that were only seen or dismissed."""
    listed = [r for r in cache.history.ratings if everything or r.stars is not None]
    shared = set(cache.shared)
    return [rating.to_json() | {"shared": rating.item in shared} for rating in listed]


def withdrawal_json(withdrawal: Withdrawal | None) -> dict[str, Any]:
    return {
        "withdrawal": withdrawal._asdict() | {"message": str(withdrawal)} if withdrawal else None
    }
