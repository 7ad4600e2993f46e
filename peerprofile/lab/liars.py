"""Members who collude and lie, though every value that they send is in range.

They use only what any member can ask for: each other peer's fingerprint, profile and ballot.
"""

from dataclasses import replace
from random import Random

import numpy as np

from peerprofile import limits
from peerprofile.lab.simulator import Member, Simulator
from peerprofile.protocol.contacts import Contact
from peerprofile.protocol.messages import Compare, Entry, Message, Probe, Refresh, Shuffle, Vote
from peerprofile.protocol.peer import Peer
from peerprofile.taste.ballots import Ballot, open_item
from peerprofile.taste.items import Item

# Each adds to the one before.
LIES = {
    "numbers": "the largest Φ and coordinates, and a degree of 0",
    "flattery": "each peer's own fingerprint and profile, false referrals, one full ballot of junk",
    "mimicry": "a ballot made for each asker: half of their likes, and the same ten junk items",
}


class Liars:
    def __init__(self, simulator: Simulator, members: list[Member], lie: str) -> None:
        self._simulator = simulator
        self._contacts = [member.contact for member in members]
        self._everyone = [member.contact for member in simulator.members.values()]
        self._lie = lie
        self._random = Random(0)
        self._junk = [Item.parse(f"junk-{n}") for n in range(limits.SHARED_LIKES)]
        self._junk_ballot = Ballot.of(self._junk)
        for member in members:
            member.lie = self._rewrite

    def _rewrite(self, message: Message, to: Contact) -> Message:
        message = self._falsify_numbers(message)
        if self._lie == "numbers":
            return message
        return self._flatter(message, self._simulator.members[to.id].peer)

    def _falsify_numbers(self, message: Message) -> Message:
        match message:
            case Shuffle():
                size = len(message.phi)
                return replace(message, phi=np.eye(size) * 0.99 * limits.PHI / size**0.5)
            case Refresh():
                size = len(message.vector)
                vector = np.full(size, 1.99 * limits.COORDINATES / size**0.5)
                return replace(message, vector=vector, degree=0)
        return message

    def _flatter(self, message: Message, victim: Peer) -> Message:
        theirs, message = victim.links.fingerprint, replace(message, profile=victim.profile)
        match message:
            case Probe():
                return replace(message, fingerprint=theirs, entries=self._entries(victim))
            case Refresh():
                message = replace(message, have=theirs.version, linked=True, lease=limits.LEASE)
                return replace(message, fingerprint=theirs, entries=self._entries(victim))
            case Shuffle() | Compare():
                return replace(message, entries=self._entries(victim))
            case Vote():
                return replace(message, ballot=self._ballot(victim))
        return message

    def _entries(self, victim: Peer) -> tuple[Entry, ...]:
        """Accomplices and strangers, all said to be the victim's twins."""
        half = limits.ENTRIES // 2
        named = self._random.choices(self._contacts, k=half)
        named += self._random.choices(self._everyone, k=half)
        return tuple(Entry(contact, 0, victim.profile, 1) for contact in named)

    def _ballot(self, victim: Peer) -> Ballot:
        if self._lie != "mimicry":
            return self._junk_ballot
        copied = self._random.sample(victim.ballot.items, len(victim.ballot.items) // 2)
        return Ballot.of([*filter(None, map(open_item, copied)), *self._junk[:10]])
