"""The failure detector, which decides who has stopped answering.

A peer believes only its own failed exchanges, and never another's report of a death.
"""

from itertools import islice
from random import Random
from typing import NamedTuple

from peerprofile import limits
from peerprofile.protocol.lru import LruDict
from peerprofile.protocol.messages import Entry
from peerprofile.protocol.peer_table import PeerTable
from peerprofile.protocol.records import PeerRecord

# Failures in a row that make a peer silent. A link gets one more, since losing it moves profiles.
STRIKES = 2
# Deaths come together. Each one found earns this many checks of the stalest peers known, so the
# checking goes on for as long as an eighth of those checked are dead, and then stops by itself.
CHECKS_FOR_A_DEATH = 8
CHECKS_A_ROUND = 10
# The chance in a round of trying a silent peer again. This is what heals a partition.
RETRY = 0.125


class _Silent(NamedTuple):
    record: PeerRecord
    since: float


class FailureDetector:
    """Counts strikes against peers, remembers the silent ones, and says whom to ping."""

    def __init__(self, table: PeerTable, random: Random) -> None:
        self._table = table
        self._random = random
        self.strikes: dict[bytes, int] = {}
        self.silent = LruDict[_Silent](limits.SILENT_PEERS)
        self._checks = 0
        # A dead peer takes several rounds to time out, and must not use up their checks too.
        self._awaited = LruDict[None](limits.EXCHANGES_AT_ONCE)

    def answered(self, peer: bytes) -> None:
        if self.strikes or self.silent or self._awaited:
            self.strikes.pop(peer, None)
            self.silent.pop(peer, None)
            self._awaited.pop(peer, None)

    def failed(self, peer: bytes, *, linked: bool) -> bool:
        """Count a strike. True if that makes the peer silent."""
        self._awaited.pop(peer, None)
        if peer in self.silent:
            return False
        if peer in self._table.peers:
            self.strikes[peer] = self.strikes.get(peer, 0) + 1
            if self.strikes[peer] < STRIKES + linked:
                return False
        self._checks = min(self._checks + CHECKS_FOR_A_DEATH, 8 * CHECKS_A_ROUND)
        return True

    def mark_silent(self, now: float, record: PeerRecord) -> None:
        self.strikes.pop(record.id, None)
        self.silent[record.id] = _Silent(record, now)

    def is_suspect(self, now: float, peer: bytes) -> bool:
        """Whether a peer is likely away: it failed last time, or is only remembered."""
        return peer in self.strikes or self._table.age(now, peer) >= limits.AGE

    def believes(self, now: float, entry: Entry) -> bool:
        """False for word of a silent peer from before we found it silent."""
        silent = self.silent.get(entry.record.id)
        if silent is None:
            return True
        if now - entry.age > silent.since or entry.record.serial > silent.record.serial:
            del self.silent[entry.record.id]
            return True
        return False

    def may_be_back(self) -> list[PeerRecord]:
        """Whom to try, now that a silent peer has returned. Each that answers prompts more."""
        are_few = len(self._table) + len(self.silent) < limits.LARGE_SWARM
        count = len(self.silent) if are_few else 1
        silent = [each.record for peer, each in self.silent.items() if peer not in self._awaited]
        tried = self._random.sample(silent, min(count, len(silent)))
        for record in tried:
            self._awaited[record.id] = None
        return tried

    def to_ping(self, *, checks: bool) -> list[PeerRecord]:
        """The struck, now and then a silent peer, and with `checks` those that deaths earned."""
        if not (self.strikes or self.silent or self._checks):
            return []
        table = self._table
        self.strikes = {peer: n for peer, n in self.strikes.items() if peer in table.peers}
        struck = (peer for peer in self.strikes if peer not in self._awaited)
        due = [table.peers[peer].record for peer in islice(struck, 2 * CHECKS_A_ROUND)]
        if checks and (count := min(self._checks, CHECKS_A_ROUND)):
            self._checks -= count
            slots = table.slots()
            stalest = (k.record for k in table.at(slots[table.heard[slots].argsort()]))
            busy = self.strikes.keys() | self._awaited.keys()
            due += islice((record for record in stalest if record.id not in busy), count)
        for record in due:
            self._awaited[record.id] = None
        if self.silent and (not table or self._random.random() < RETRY):
            count = min(len(self.silent), 1 if table else 3)
            due += [s.record for s in self._random.sample(list(self.silent.values()), count)]
        return due
