"""The daemon's own Oja step and averaging on a fixed graph, to set beside Algorithm 1.

The graph is given, as it is to Algorithm 1, so a round holds only the steps that compute
coordinates: refresh, average and step. Messages arrive at once, and none is lost.
"""

import heapq
from collections import deque
from collections.abc import Iterator
from itertools import count
from random import Random

import numpy as np

from peerprofile.lab.paper.models import Floats
from peerprofile.protocol.links import REFRESHED
from peerprofile.protocol.oja import Neighbour, Oja
from peerprofile.protocol.swarm import SwarmSettings

# A round comes up to this share early or late, so that the peers' timers are independent.
_JITTER = 0.5


class _Peer:
    def __init__(self, number: int, degree: float, oja: Oja) -> None:
        self.number, self.degree, self.oja = number, degree, oja
        self.chosen: deque[int] = deque()  # its chosen links, the stalest first
        self.heard: dict[int, Neighbour] = {}

    def hear(self, other: "_Peer", similarity: float) -> None:
        self.heard[other.number] = Neighbour(similarity, other.degree, other.oja.vector)


def normalised(A: Floats) -> Floats:
    """W, the matrix whose eigenvectors the daemon computes."""
    scale = 1 / np.sqrt(A.sum(axis=1))
    return np.asarray(scale[:, None] * A * scale)


def daemon_rounds(A: Floats, L: int, random: Random) -> Iterator[tuple[float, Floats]]:
    """After each round's worth of time, yields the exchanges so far for each peer, and X."""
    swarm = SwarmSettings(L, "square")
    peers = [_Peer(u, row.sum(), Oja(swarm, random)) for u, row in enumerate(A)]
    links = np.argwhere(np.triu(A)).tolist()
    random.shuffle(links)
    for ends in links:
        # Every daemon chooses the same number of links, so the end with fewer takes this one.
        chooser, other = sorted(ends, key=lambda u: len(peers[u].chosen))
        peers[chooser].chosen.append(other)

    timers = sorted((random.random(), peer.number) for peer in peers)
    exchanges = 0
    for now in count(1):
        while timers[0][0] < now:
            due, u = timers[0]
            heapq.heapreplace(timers, (due + random.uniform(1 - _JITTER, 1 + _JITTER), u))
            exchanges += _round(peers[u], peers, A[u], random)
        yield exchanges / len(peers), np.array([peer.oja.x for peer in peers])


def _round(peer: _Peer, peers: list[_Peer], similarities: Floats, random: Random) -> int:
    """Gives the number of exchanges that this peer asked for."""
    refreshes = min(REFRESHED, len(peer.chosen))
    for _ in range(refreshes):
        v = peer.chosen.popleft()
        peer.hear(peers[v], float(similarities[v]))
        peers[v].hear(peer, float(similarities[v]))
        peer.chosen.append(v)

    partner = peers[(peer.number + random.randrange(1, len(peers))) % len(peers)]
    ours, theirs = peer.oja.phi.value, partner.oja.phi.value
    peer.oja.phi.meet(ours, theirs)
    partner.oja.phi.meet(theirs, ours)

    if peer.heard:
        peer.oja.step(list(peer.heard.values()))
    return refreshes + 1
