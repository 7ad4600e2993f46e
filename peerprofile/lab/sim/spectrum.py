"""An observer's check of a swarm: how far its coordinates lie from the true eigenspace."""

from collections.abc import Sequence

import numpy as np

from peerprofile.protocol.peer import Peer
from peerprofile.protocol.vectors import Array


def link_matrix(peers: Sequence[Peer]) -> Array:
    """The degree-normalised weights of the links between these peers."""
    place = {peer.id: n for n, peer in enumerate(peers)}
    weights = np.zeros((len(peers), len(peers)))
    for row, peer in enumerate(peers):
        for other, link in peer.links.all.items():
            if other in place:
                weights[row, place[other]] = weights[place[other], row] = link.similarity
    roots = np.sqrt(np.maximum(weights.sum(axis=1), 1e-12))
    weights /= roots
    weights /= roots[:, None]
    return weights


def off_subspace(peers: Sequence[Peer]) -> float | None:
    """The share of the coordinates' mass outside the top L eigenvectors of the link graph.

    None if there are no links, or too many peers for a dense eigensolver.
    """
    peers = [peer for peer in peers if peer.links.all]
    if not 0 < len(peers) <= 4000:
        return None
    swarm = peers[0].swarm
    values, vectors = np.linalg.eigh(link_matrix(peers))
    order = np.argsort(values**2 if swarm.operator == "square" else values)
    coordinates = np.array([peer.oja.x for peer in peers])
    inside = vectors[:, order[-swarm.dimensions :]].T @ coordinates
    return max(0.0, 1 - float((inside**2).sum() / (coordinates**2).sum()))
