"""How far this peer trusts each other peer. Every rule and every transition is in this file.

The liar that matters most is the mirror. It shows each peer a copy of that peer's own likes, and
so becomes everyone's best link and weightiest voter. But a signed record names its peer's
fingerprint and ballot, and gossip spreads records. An honest peer signs one more record for each
rating. A mirror must sign one whenever it turns to another peer, or show its serial going back.

    STEADY ── its likes change ──▶ RATING ── far too often ──▶ DISTRUSTED
       ▲                            │  ▲                           │
       └──────── with time ─────────┘  └──────── with time ────────┘

    RATING       It votes and links as usual, unless its ballot is suddenly much like ours.
    DISTRUSTED   Its link is muted, and its ballot is set aside.
    BLOCKED      By the person's command, from any state. It is neither asked nor answered.

Apart from its standing, a peer whose referral proved false is disbelieved for a while.
"""

import logging
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from peerprofile import limits
from peerprofile.protocol.lru import LruDict
from peerprofile.protocol.messages import Message, Probe, Refresh, Vote
from peerprofile.protocol.records import PeerRecord

_log = logging.getLogger("peerprofile")

# A peer's changes are the records that it signed between one set of likes and the next. Their
# count fades by half in this many seconds.
HALF_LIFE = 3600
# The most that one change counts, since a restart makes an honest serial jump. Anything that an
# honest peer shows only by accident, such as a serial that goes back, counts this much too.
_LARGEST_CHANGE = 20
# Above this count a peer is distrusted. Thirty ratings and a restart, all at once, stay below it.
MOST_CHANGES = 55
# It is trusted again only well below that, or its link would flicker.
_FORGIVEN = MOST_CHANGES / 2
_STEADY = 0.5
# A changed ballot may be this many times as similar to ours as we had reason to expect, besides
# a few new likes in common, such as the film that we saw together.
SURPRISE = 1.25
NEW_IN_COMMON = 2

# A referrer works from real fingerprints, so a probe should find most of what it promised.
TRUE_ENOUGH = 0.75
# An honest referrer is wrong when the referred peer has rated since, so disbelief must pass.
DISBELIEF_SECONDS = 900


class Standing(Enum):
    """The states of the diagram above."""

    STEADY = auto()
    RATING = auto()
    DISTRUSTED = auto()
    BLOCKED = auto()


class _Changes(NamedTuple):
    total: float
    counted_at: float

    def faded(self, now: float) -> float:
        return float(self.total * 0.5 ** (max(0, now - self.counted_at) / HALF_LIFE))


class Trust:
    """What this peer has seen of others' honesty, and what follows from it.

    In a small swarm nobody is distrusted: they are friends, and each vote counts.
    """

    def __init__(self, is_small_swarm: Callable[[], bool]) -> None:
        self._is_small_swarm = is_small_swarm
        self.blocked: frozenset[bytes] = frozenset()
        self._changes = LruDict[_Changes]()
        self._distrusted: set[bytes] = set()
        self._disbelieved_until = LruDict[float](limits.DISBELIEVED)

    def standing(self, now: float, peer: bytes) -> Standing:
        if peer in self.blocked:
            return Standing.BLOCKED
        changes = self._changes.get(peer)
        if not changes or self._is_small_swarm() or changes.faded(now) < _STEADY:
            return Standing.STEADY
        if changes.faded(now) > (_FORGIVEN if peer in self._distrusted else MOST_CHANGES):
            return Standing.DISTRUSTED
        return Standing.RATING

    def distrusted(self, now: float) -> set[bytes]:
        """The peers that are distrusted now. Those whose changes have faded are let go."""
        if not self._distrusted:
            return set()
        still = {p for p in self._distrusted if self.standing(now, p) is Standing.DISTRUSTED}
        for peer in self._distrusted - still:
            _log.debug("Peer %s is no longer distrusted.", peer.hex()[:8])
        self._distrusted = still
        return set(still)

    def likes_changed(self, now: float, old: PeerRecord, new: PeerRecord) -> None:
        """Take note of a record that signs for other likes than the one before it."""
        signed = new.serial - old.serial
        if signed > 0:
            self._count(now, new.id, min(signed, _LARGEST_CHANGE), "its likes keep changing")
        else:
            self._count(now, new.id, _LARGEST_CHANGE, "it signs for several sets of likes at once")

    def check_likes(self, now: float, sender: PeerRecord, message: Message) -> None:
        """Take note of a fingerprint or ballot that its sender's record does not sign for."""
        if isinstance(message, (Probe, Refresh)) and message.fingerprint is not None:
            signed_for = message.fingerprint.version == sender.likes.fingerprint
        elif isinstance(message, Vote) and message.ballot is not None:
            signed_for = message.ballot.version == sender.likes.ballot
        else:
            return
        if not signed_for:
            self._count(now, sender.id, _LARGEST_CHANGE, "it shows likes that it did not sign for")

    def accepts_vote(
        self, now: float, voter: PeerRecord, version: bytes, surprise: Callable[[], float]
    ) -> bool:
        """Whether the ballot of this version counts, or is set aside.

        `surprise` gives the ballot's similarity to ours, over what we had reason to expect.
        """
        standing = self.standing(now, voter.id)
        if standing is Standing.RATING:
            return version == voter.likes.ballot and surprise() <= SURPRISE
        return standing is Standing.STEADY

    def check_referral(self, now: float, referrer: bytes, promised: float, found: float) -> bool:
        """Whether a probe bore out the similarity that a referrer had promised."""
        if found >= TRUE_ENOUGH * promised:
            return True
        self._disbelieved_until[referrer] = now + DISBELIEF_SECONDS
        _log.debug("Peer %s is disbelieved: a probe contradicted its referral.", referrer.hex()[:8])
        return False

    def believes(self, now: float, peer: bytes) -> bool:
        """Whether to take in what this peer says of others."""
        return self._disbelieved_until.get(peer, now) <= now

    def _count(self, now: float, peer: bytes, changes: float, reason: str) -> None:
        if self._is_small_swarm():
            return
        earlier = self._changes[peer].faded(now) if peer in self._changes else 0
        # The cap lets a peer that stops be forgiven within two half-lives.
        self._changes[peer] = _Changes(min(earlier + changes, 2 * MOST_CHANGES), now)
        if peer not in self._distrusted and self.standing(now, peer) is Standing.DISTRUSTED:
            self._distrusted.add(peer)
            _log.debug("Peer %s is distrusted: %s.", peer.hex()[:8], reason)


def is_overtaken(asked: PeerRecord, answering: PeerRecord, held: PeerRecord) -> bool:
    """Whether a newer record passed an answer on its way, which is no serial going back."""
    return asked.serial <= answering.serial < held.serial
