"""Who has stopped answering. A peer believes only its own failures, never another's report."""

from itertools import islice
from random import Random
from typing import NamedTuple

from peerprofile import limits
from peerprofile.protocol.contacts import Contact
from peerprofile.protocol.directory import Directory
from peerprofile.protocol.messages import Entry
from peerprofile.protocol.recent import Recent

# Failures in a row that make a peer silent. A link gets one more, since losing it moves profiles.
STRIKES = 2
# Deaths come together. Each one found earns this many checks of the stalest peers known, so the
# checking goes on for as long as an eighth of those checked are dead, and then stops by itself.
CHECKS_FOR_A_DEATH = 8
CHECKS_A_ROUND = 10
# The chance in a round of trying a silent peer again. This is what heals a partition.
RETRY = 0.125


class _Silent(NamedTuple):
    contact: Contact
    since: float


class Liveness:
    def __init__(self, directory: Directory, random: Random) -> None:
        self._directory = directory
        self._random = random
        self.strikes: dict[bytes, int] = {}
        self.silent = Recent[_Silent](limits.SILENT_PEERS)
        self._checks = 0
        # A dead peer takes several rounds to time out, and must not use up their checks too.
        self._awaited = Recent[None](limits.EXCHANGES_AT_ONCE)

    def answered(self, peer: bytes) -> None:
        self.strikes.pop(peer, None)
        self.silent.pop(peer, None)
        self._awaited.pop(peer, None)

    def failed(self, peer: bytes, *, linked: bool) -> bool:
        """Whether that was its last chance."""
        self._awaited.pop(peer, None)
        if peer in self.silent:
            return False
        if peer in self._directory.peers:
            self.strikes[peer] = self.strikes.get(peer, 0) + 1
            if self.strikes[peer] < STRIKES + linked:
                return False
        self._checks = min(self._checks + CHECKS_FOR_A_DEATH, 8 * CHECKS_A_ROUND)
        return True

    def bury(self, now: float, contact: Contact) -> None:
        self.strikes.pop(contact.id, None)
        self.silent[contact.id] = _Silent(contact, now)

    def believes(self, now: float, entry: Entry) -> bool:
        """False for word of a silent peer from before we found it silent."""
        silent = self.silent.get(entry.contact.id)
        if silent is None:
            return True
        if now - entry.age > silent.since or entry.contact.serial > silent.contact.serial:
            del self.silent[entry.contact.id]
            return True
        return False

    def to_ping(self) -> list[Contact]:
        directory = self._directory
        self.strikes = {peer: n for peer, n in self.strikes.items() if peer in directory.peers}
        struck = (peer for peer in self.strikes if peer not in self._awaited)
        due = [directory.peers[peer].contact for peer in islice(struck, 2 * CHECKS_A_ROUND)]
        if count := min(self._checks, CHECKS_A_ROUND):
            self._checks -= count
            slots = directory.slots()
            stalest = (k.contact for k in directory.at(slots[directory.heard[slots].argsort()]))
            busy = self.strikes.keys() | self._awaited.keys()
            due += islice((contact for contact in stalest if contact.id not in busy), count)
        for contact in due:
            self._awaited[contact.id] = None
        if self.silent and (not directory or self._random.random() < RETRY):
            count = min(len(self.silent), 1 if directory else 3)
            due += [s.contact for s in self._random.sample(list(self.silent.values()), count)]
        return due
