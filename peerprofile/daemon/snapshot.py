"""What a peer saves so that it can resume: its coordinates, and whom to ask first.

No other peer's ballot or fingerprint is ever among it.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from peerprofile import limits
from peerprofile.errors import PeerError
from peerprofile.protocol.contacts import read_contact
from peerprofile.protocol.messages import Entry
from peerprofile.protocol.peer import Peer


def take(peer: Peer) -> dict[str, Any]:
    directory, oja = peer.directory, peer.oja
    similar = directory.at(directory.most_similar(limits.REMEMBERED_PEERS // 3))
    near = directory.at(directory.nearest(peer.profile, limits.REMEMBERED_PEERS // 2))
    peers = {
        known.contact: [directory.profile(known).hex(), directory.similarity[known.slot]]
        for known in similar + near
    }
    # The silent too: they may be the other half of a partition, or everyone, if we were offline.
    for silent in list(reversed(peer.liveness.silent.values())):
        if len(peers) < limits.REMEMBERED_PEERS:
            peers[silent.contact] = [bytes(len(peer.profile)).hex(), 0]
    arrays = {"x": oja.x, "phi": oja.phi.value, "term": oja.phi.term, "smoothed": oja.smoothed}
    return {
        "peers": [[contact.signed.hex(), *about] for contact, about in peers.items()],
        "profile": {name: a.tolist() for name, a in arrays.items()} if any(peer.profile) else None,
    }


def restore(peer: Peer, now: float, state: Mapping[str, Any]) -> None:
    if saved := state.get("profile"):
        oja = peer.oja
        oja.x, oja.smoothed = np.array(saved["x"]), np.array(saved["smoothed"])
        oja.phi.value, oja.phi.term = np.array(saved["phi"]), np.array(saved["term"])
        peer.resume()
    for signed, profile, similarity in state.get("peers") or ():
        with suppress(PeerError):
            contact = read_contact(bytes.fromhex(signed))
            peer.introduce(now, [Entry(contact, limits.AGE, bytes.fromhex(profile), similarity)])
