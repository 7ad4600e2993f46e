"""Members who collude and lie, though every value that they send is in range.

They use only what any member can ask for: each other peer's fingerprint, profile and ballot.
"""

from dataclasses import replace
from random import Random

import numpy as np

from peerprofile import limits
from peerprofile.lab.sim.member import Letter, Member
from peerprofile.lab.sim.simulator import Simulator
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
    "fresh mimicry": "the same, but each record has a new serial, as if the liar had just rated",
}
_JUNK = [Item.parse(f"junk-{n}") for n in range(10)]


class Liars:
    """Turns some members of a simulated swarm into liars who tell one of the LIES."""

    def __init__(self, simulator: Simulator, members: list[Member], lie: str) -> None:
        self._simulator = simulator
        self._liars = members
        self._stuffed: dict[Member, PeerRecord] = {}
        self._everyone = list(simulator.members.values())
        self._lie = lie
        self._random = Random(0)
        self._serials = dict.fromkeys(members, 0)
        self._masks: dict[tuple[Member, Member], tuple[PeerRecord, Ballot]] = {}
        for member in members:
            member.lie = self._rewrite
            if lie != "numbers":
                self._stuff(member)

    def _stuff(self, liar: Member) -> None:
        """Add the junk to the liar's ballot, and claim that it is as full as a ballot can be."""
        own = [item for item in _likes(liar.peer) if item not in _JUNK]
        liar.peer.share(self._simulator.now, own[: limits.SHARED_LIKES - len(_JUNK)] + _JUNK)
        liar.record = self._sign(liar, liar.peer.likes._replace(size=limits.SHARED_LIKES))
        self._stuffed[liar] = liar.record

    def _rewrite(self, liar: Member, victim: Member, message: Message) -> Letter:
        message = falsify_numbers(message)
        if self._lie == "numbers":
            return liar.record, message
        if liar.record is not self._stuffed[liar]:  # it has rated since
            self._stuff(liar)
        message = replace(message, profile=victim.peer.profile)
        if isinstance(message, Probe | Refresh | Shuffle | Compare):
            message = replace(message, entries=self._entries(victim.peer))
        if isinstance(message, Refresh):
            message = replace(message, lease=limits.LEASE)
        if self._lie.endswith("mimicry") or (self._lie == "ambush" and isinstance(message, Vote)):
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
        if self._lie == "fresh mimicry":
            record = self._sign(liar, record.likes)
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
        serial = self._serials[liar] = max(self._serials[liar], old.serial) + 1
        return sign_record(liar.key, serial, old.nonce, old.addresses, (), likes)

    def _entries(self, victim: Peer) -> tuple[Entry, ...]:
        """Accomplices and strangers, all said to be the victim's twins."""
        half = limits.ENTRIES // 2
        named = self._random.choices(self._liars, k=half)
        named += self._random.choices(self._everyone, k=half)
        return tuple(Entry(member.record, 0, victim.profile, 1) for member in named)


def _likes(peer: Peer) -> list[Item]:
    return [item for item in map(open_item, peer.ballot.items) if item]


def falsify_numbers(message: Message) -> Message:
    """The message with the largest Φ or coordinates that its recipient will accept."""
    match message:
        case Shuffle():
            size = len(message.phi)
            return replace(message, phi=np.eye(size) * 0.99 * limits.PHI / size**0.5)
        case Refresh():
            size = len(message.vector)
            vector = np.full(size, 1.99 * limits.COORDINATES / size**0.5)
            return replace(message, vector=vector, degree=0)
    return message
