"""Members who collude and lie, though every value that they send is in range.

They use only what any member can ask for: each other peer's fingerprint, profile and ballot.
"""

from dataclasses import replace
from itertools import count
from random import Random

import numpy as np

from peerprofile import limits
from peerprofile.lab.sim.simulator import Letter, Member, Simulator
from peerprofile.protocol.messages import Compare, Entry, Message, Probe, Refresh, Shuffle, Vote
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.records import Likes, PeerRecord, sign_record
from peerprofile.taste.ballots import Ballot, open_item
from peerprofile.taste.fingerprint import Fingerprint
from peerprofile.taste.items import Item

LIES = {
    "numbers": "the largest Φ and coordinates, and a degree of 0",
    "stuffing": "also each peer's own profile, false referrals, and ten junk items on every ballot",
    "ambush": "also, when polled, a ballot of half the asker's likes and the junk",
    "mimicry": "also each peer's own fingerprint, under a record signed for that peer",
}
_JUNK = [Item.parse(f"junk-{n}") for n in range(10)]


class Liars:
    def __init__(self, simulator: Simulator, members: list[Member], lie: str) -> None:
        self._liars = members
        self._everyone = list(simulator.members.values())
        self._lie = lie
        self._random = Random(0)
        self._serials = count(2)
        self._masks: dict[tuple[Member, Member], tuple[PeerRecord, Ballot]] = {}
        for member in members:
            member.lie = self._rewrite
            if lie != "numbers":
                own = _likes(member.peer)[: limits.SHARED_LIKES - len(_JUNK)]
                member.peer.share(simulator.now, own + _JUNK)
                claimed = member.peer.likes._replace(size=limits.SHARED_LIKES)
                member.record = self._sign(member, claimed)

    def _rewrite(self, liar: Member, victim: Member, message: Message) -> Letter:
        message = _falsify_numbers(message)
        if self._lie == "numbers":
            return liar.record, message
        message = replace(message, profile=victim.peer.profile)
        if isinstance(message, Probe | Refresh | Shuffle | Compare):
            message = replace(message, entries=self._entries(victim.peer))
        if isinstance(message, Refresh):
            message = replace(message, lease=limits.LEASE)
        if self._lie == "mimicry" or (self._lie == "ambush" and isinstance(message, Vote)):
            return self._mimic(liar, victim, message)
        return liar.record, message

    def _mimic(self, liar: Member, victim: Member, message: Message) -> Letter:
        theirs: Fingerprint = victim.peer.links.fingerprint
        if (liar, victim) not in self._masks:
            likes = _likes(victim.peer)
            ballot = Ballot.of(self._random.sample(likes, len(likes) // 2) + _JUNK)
            claimed = Likes(theirs.version, ballot.version, limits.SHARED_LIKES)
            self._masks[liar, victim] = self._sign(liar, claimed), ballot
        record, ballot = self._masks[liar, victim]
        match message:
            case Probe():
                message = replace(message, fingerprint=theirs)
            case Refresh():
                message = replace(message, fingerprint=theirs, have=theirs.version, linked=True)
            case Vote():
                message = replace(message, ballot=ballot)
        return record, message

    def _sign(self, liar: Member, likes: Likes) -> PeerRecord:
        old = liar.record
        return sign_record(liar.key, next(self._serials), old.nonce, old.addresses, (), likes)

    def _entries(self, victim: Peer) -> tuple[Entry, ...]:
        """Accomplices and strangers, all said to be the victim's twins."""
        half = limits.ENTRIES // 2
        named = self._random.choices(self._liars, k=half)
        named += self._random.choices(self._everyone, k=half)
        return tuple(Entry(member.record, 0, victim.profile, 1) for member in named)


def _likes(peer: Peer) -> list[Item]:
    return [item for item in map(open_item, peer.ballot.items) if item]


def _falsify_numbers(message: Message) -> Message:
    match message:
        case Shuffle():
            size = len(message.phi)
            return replace(message, phi=np.eye(size) * 0.99 * limits.PHI / size**0.5)
        case Refresh():
            size = len(message.vector)
            vector = np.full(size, 1.99 * limits.COORDINATES / size**0.5)
            return replace(message, vector=vector, degree=0)
    return message
