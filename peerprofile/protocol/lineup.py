"""The order in which a poll turns to voters, whether they are present or have left a ballot."""

import math
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from peerprofile import limits
from peerprofile.protocol.absentee.ballot import AbsenteeBallot
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.records import PeerRecord

# The share of voters that are picked by similarity and not by profile. Sixteen dimensions
# cannot tell apart the many small tastes of sparse ratings, and fingerprints can.
BY_SIMILARITY = 0.4
# The share that is picked whatever their taste. They show what everybody likes anyway, which the
# ranking cannot tell from near voters alone. A small poll needs all its places for near ones.
AT_RANDOM = 0.25
_FEWEST_FOR_RANDOM = 200
# A voter with five likes says little. So twice the voters wanted are lined up, in the order of
# distance² − FULLNESS·ln(1 + their number of shared likes).
FULLNESS = 0.5


class Candidate(NamedTuple):
    """A possible voter. It has a record if it can be asked, and may have a kept ballot."""

    id: bytes
    distance: float
    similarity: float
    size: int
    record: PeerRecord | None
    kept: AbsenteeBallot | None


def candidates(peer: Peer) -> list[Candidate]:
    """Every peer in the table and every absent one whose ballot is kept, nearest first."""
    table, box = peer.table, peer.carrier.box
    distances, slots = table.distances(peer.profile), table.slots()
    slots = slots[np.lexsort((-table.heard[slots], distances[slots]))]
    measured, present = box.similarities(), []
    columns = table.at(slots), distances[slots].tolist(), table.similarity[slots].tolist()
    for known, distance, similarity in zip(*columns, strict=True):
        if kept := box.vote_of((record := known.record).id):
            similarity = measured[kept.handle]
        present.append(Candidate(record.id, distance, similarity, record.likes.size, record, kept))

    ballots = [ballot for ballot in box.votes() if ballot.owner not in table.peers]
    similarities = [measured[ballot.handle] for ballot in ballots]
    placed = _distances([c for c in present if c.kept] if any(peer.profile) else [], similarities)
    absent = [
        Candidate(ballot.owner, distance, similarity, ballot.size, None, ballot)
        for ballot, distance, similarity in zip(ballots, placed, similarities, strict=True)
    ]
    return sorted(present + absent, key=attrgetter("distance"))


def line_up(peer: Peer, now: float, voters: int, radius: float | None) -> list[Candidate]:
    """Whom to turn to, in order. With a radius, distance alone decides."""
    distrusted, everyone = peer.trust.distrusted(now), candidates(peer)
    if radius is not None:
        line = [candidate for candidate in everyone if candidate.distance <= radius]
    else:
        near = [candidate for candidate in everyone if candidate.id not in distrusted]
        similar = sorted((c for c in near if c.similarity > 0), key=lambda c: -c.similarity)
        full = sorted(
            near[: 2 * voters], key=lambda c: c.distance**2 - FULLNESS * math.log1p(c.size)
        )
        any_taste = _at_random(peer, near) if voters >= _FEWEST_FOR_RANDOM else []
        ordered = (
            *similar[: int(voters * BY_SIMILARITY)],
            *any_taste[: int(voters * AT_RANDOM)],
            *full,
            *everyone,
        )
        line = list({candidate.id: candidate for candidate in ordered}.values())
    if (strikes := peer.detector.strikes) or distrusted:
        line.sort(key=lambda c: (c.id in distrusted, c.id in strikes and not c.kept))
    return line


def _at_random(peer: Peer, among: list[Candidate]) -> list[Candidate]:
    """The table is kept to near peers, but the members known longest were met by chance."""
    by_id = {candidate.id: candidate for candidate in among}
    seniors = islice(peer.carrier.roster.members.values(), limits.SENIOR_BALLOTS)
    ids = (*(member.id for member in seniors), *peer.sample.members)
    return [by_id[id] for id in ids if id in by_id]


def _distances(known: list[Candidate], similarities: list[float]) -> list[float]:
    """Where to place absent peers, whose profiles go stale as the swarm's basis turns.

    One that is as similar as the nth most similar peer present gets the nth smallest distance.
    With nobody present, this is the distance between the two sets of likes at unit length.
    """
    ascending = sorted([0, 1, *(candidate.similarity for candidate in known)])
    squares = sorted([0, 2, *(candidate.distance**2 for candidate in known)], reverse=True)
    return [math.sqrt(square) for square in np.interp(similarities, ascending, squares).tolist()]
