"""What a peer saves so that it can resume: its coordinates, and whom to ask first.

No other peer's ballot or fingerprint is ever among it.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from peerprofile import limits
from peerprofile.errors import PeerError
from peerprofile.protocol.messages import Entry
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.records import read_record
from peerprofile.protocol.vectors import Array

_UNFIT = (ValueError, TypeError, LookupError, OverflowError, PeerError)


def take(peer: Peer) -> dict[str, Any]:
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


def restore(peer: Peer, now: float, state: Mapping[str, Any]) -> None:
    """Whatever does not fit is left out: the swarm teaches it again."""
    size, oja = peer.swarm.dimensions, peer.oja
    with suppress(*_UNFIT):
        saved = state["profile"]
        x = _array(saved["x"], size)
        matrices = [_array(saved[name], size, size) for name in ("phi", "term", "smoothed")]
        oja.x, (oja.phi.value, oja.phi.term, oja.smoothed) = x, matrices
        peer.resume()
    remembered = state.get("peers")
    for row in remembered if type(remembered) is list else ():
        with suppress(*_UNFIT):
            record, profile = read_record(bytes.fromhex(row[0])), bytes.fromhex(row[1])
            if len(profile) == size and 0 <= row[2] < 2:
                peer.introduce(now, [Entry(record, limits.AGE, profile, min(1, row[2]))])


def _array(values: Any, *shape: int) -> Array:
    array = np.array(values, np.float64)
    if array.shape != shape or not (abs(array) <= limits.PHI).all():
        raise ValueError("numbers of the wrong shape or size")
    return array
