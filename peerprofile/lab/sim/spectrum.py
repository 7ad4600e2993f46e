"""An observer's check of a swarm: how far its coordinates lie from the true eigenspace."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from peerprofile.lab.sim.shards import ALONE, Shard
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.protocol.vectors import Array

# A dense eigensolver takes too long for more peers than this.
_MOST_PEERS = 4000


class Row(NamedTuple):
    """What the observer notes of one peer."""

    id: bytes
    links: dict[bytes, float]  # their similarities
    coordinates: Array

    @classmethod
    def of(cls, peer: Peer) -> "Row":
        links = {other: link.similarity for other, link in peer.links.all.items()}
        return cls(peer.id, links, peer.oja.x)


def link_matrix(rows: Sequence[Row]) -> Array:
    """The degree-normalised weights of the links between these peers."""
    place = {row.id: n for n, row in enumerate(rows)}
    weights = np.zeros((len(rows), len(rows)))
    for n, row in enumerate(rows):
        for other, similarity in row.links.items():
            if other in place:
                weights[n, place[other]] = weights[place[other], n] = similarity
    roots = np.sqrt(np.maximum(weights.sum(axis=1), 1e-12))
    weights /= roots
    weights /= roots[:, None]
    return weights


def off_subspace(peers: Sequence[Peer], swarm: SwarmSettings, shard: Shard = ALONE) -> float | None:
    """The share of the coordinates' mass outside the top L eigenvectors of the link graph.

    Each shard brings its own peers, and the first solves. The others get None, as it does if there
    are no links or too many peers.
    """
    rows = sorted(shard.gather([Row.of(peer) for peer in peers if peer.links.all]))
    if shard.number or not 0 < len(rows) <= _MOST_PEERS:
        return None
    values, vectors = np.linalg.eigh(link_matrix(rows))
    order = np.argsort(values**2 if swarm.operator == "square" else values)
    coordinates = np.array([row.coordinates for row in rows])
    inside = vectors[:, order[-swarm.dimensions :]].T @ coordinates
    return max(0.0, 1 - float((inside**2).sum() / (coordinates**2).sum()))
