"""Step 2: the edges of the taste graph. A link exists while either end chooses it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from operator import attrgetter

from peerprofile import limits
from peerprofile.protocol.lru import LruDict
from peerprofile.protocol.messages import Refresh
from peerprofile.protocol.oja import Neighbour
from peerprofile.protocol.peer_table import KnownPeer, PeerTable
from peerprofile.taste.fingerprint import Fingerprint, Fingerprints

CHOSEN = 20
REFRESHED = 2
CYCLE = CHOSEN // REFRESHED
# Links that have never been refreshed go first, and this many of them at a time.
_NEW_AT_ONCE = 4


@dataclass(slots=True)
class Link:
    """What we hold about the peer at the other end of one edge."""

    peer: bytes
    fingerprint: Fingerprint
    similarity: float
    neighbour: Neighbour | None = None  # None until the first refresh
    refreshed: float = -math.inf
    renew_by: float = -math.inf  # by then, a third of the lease that we gave has passed
    leased_until: float = -math.inf  # they choose us until then
    has_ours: bytes = b""  # the version of our fingerprint that they hold
    told: bool = False  # whether we have told them that we choose them
    referral_pages: int = 0  # how many pages of referrals we have sent them


class Links:
    """The links that we chose, and those that other peers chose and hold a lease on.

    `chosen_changed` is told whether the better half of those chosen has gained a peer that was
    never chosen before. A laptop that opens, or a stand-in for one that shut, is no such change.
    """

    def __init__(self, table: PeerTable, chosen_changed: Callable[[bool], None]) -> None:
        self._table = table
        self._chosen_changed = chosen_changed
        self.fingerprint = Fingerprint(b"")
        self.all: dict[bytes, Link] = {}  # the chosen come first
        self.chosen: dict[bytes, Link] = {}
        self._trusted: dict[bytes, Link] = {}
        self.degree = 0.0  # the sum of the similarities of those whose coordinates we use
        self.weakest = 0.0  # the similarity that a peer must beat to be chosen
        # A distrusted peer is answered if it chooses us. We do not choose it, use its coordinates
        # or refer others to it.
        self._distrusted: set[bytes] = set()
        self._unchosen: list[bytes] = []
        self.ever_chosen = LruDict[float](2 * limits.LINKS)  # with their similarities then
        self._declined = LruDict[None](limits.LINKS)  # peers that turned us down
        self._fingerprints: tuple[list[bytes], Fingerprints] | None = None

    def set_fingerprint(self, now: float, fingerprint: Fingerprint) -> None:
        self.fingerprint = fingerprint
        self._declined.clear()
        for known in self._table.peers.values():
            known.probed, known.referrer = False, None
        for peer, link in self.all.items():
            link.similarity = fingerprint.similarity(link.fingerprint)
            self._table.measure(peer, link.similarity)
        self._choose(now)

    def worth_probing(self, known: KnownPeer) -> bool:
        peer = known.record.id
        return peer not in self.all and peer not in self._declined and peer not in self._distrusted

    def consider(self, now: float, peer: bytes, theirs: Fingerprint, lease: float = 0) -> None:
        """Measure a peer, and link to it if it is among the most similar or has chosen us."""
        link = self.all.get(peer)
        if link and link.fingerprint.version == theirs.version:
            return
        similarity = self.fingerprint.similarity(theirs)
        self._table.measure(peer, similarity)
        if link:
            link.fingerprint, link.similarity, self._fingerprints = theirs, similarity, None
        elif peer in self._table.peers and (lease or similarity > self.weakest):
            self.all[peer] = Link(peer, theirs, similarity, leased_until=now + lease)
            self._declined.pop(peer, None)
        else:
            return
        self._choose(now)

    def refreshed(self, now: float, peer: bytes, refresh: Refresh) -> None:
        """Take in the other end's half of a refresh."""
        if refresh.fingerprint is not None:
            self.consider(now, peer, refresh.fingerprint, refresh.lease)
        if not (link := self.all.get(peer)):
            return
        link.has_ours = refresh.have
        if refresh.linked:
            if not link.neighbour and peer in self._trusted:
                self.degree += link.similarity
            link.neighbour = Neighbour(link.similarity, refresh.degree, refresh.vector)
            link.refreshed, link.leased_until = now, now + refresh.lease
        elif refresh.have == self.fingerprint.version:  # otherwise it only lacked our fingerprint
            self._declined[peer] = None
            self.drop(now, peer)

    def unlinked(self, now: float, peer: bytes) -> None:
        if link := self.all.get(peer):
            link.leased_until = -math.inf
            if peer not in self.chosen:
                self._choose(now)

    def drop(self, now: float, peer: bytes) -> None:
        if self.all.pop(peer, None):
            self._choose(now)

    def lapse(self, now: float, distrusted: set[bytes]) -> None:
        """End the links whose leases have run out, and mute those of distrusted peers."""
        changed, self._distrusted = distrusted ^ self._distrusted, distrusted
        leased = islice(self.all.values(), len(self.chosen), None)
        if not changed.isdisjoint(self.all) or any(link.leased_until <= now for link in leased):
            self._choose(now)

    def to_refresh(self) -> list[bytes]:
        stalest = sorted(self.chosen.values(), key=attrgetter("told", "refreshed"))[:_NEW_AT_ONCE]
        return [link.peer for n, link in enumerate(stalest) if n < REFRESHED or not link.told]

    def with_news(self, now: float) -> list[bytes]:
        """What a resting peer refreshes: links that lack its fingerprint, or need a new lease."""
        ours = self.fingerprint.version
        due = (
            peer
            for peer, link in self.chosen.items()
            if not link.told or link.has_ours != ours or link.renew_by <= now
        )
        return sorted(due, key=lambda peer: self.all[peer].refreshed)[:_NEW_AT_ONCE]

    def to_unlink(self) -> list[bytes]:
        unchosen, self._unchosen = self._unchosen, []
        return [peer for peer in unchosen if peer not in self.chosen]

    def neighbours(self) -> list[Neighbour]:
        return [link.neighbour for link in self._trusted.values() if link.neighbour]

    def most_similar_to(self, theirs: Fingerprint, count: int) -> list[tuple[bytes, float]]:
        if not (links := self._trusted):
            return []
        if self._fingerprints is None:
            self._fingerprints = (
                list(links),
                Fingerprints([link.fingerprint for link in links.values()]),
            )
        peers, table = self._fingerprints
        similarities = table.similarities(theirs)
        order, values = (-similarities).argsort()[:count].tolist(), similarities.tolist()
        return [(peers[index], values[index]) for index in order if values[index] > 0]

    def _choose(self, now: float) -> None:
        """Choose the most similar, and of the rest keep the most similar that have chosen us."""
        distrusted = self._distrusted
        ranked = [link for link in self.all.values() if link.similarity > 0]
        ranked.sort(key=attrgetter("similarity"), reverse=True)
        if distrusted:
            ranked.sort(key=lambda link: link.peer in distrusted)
        chosen = {link.peer: link for link in ranked[:CHOSEN] if link.peer not in distrusted}
        if chosen.keys() != self.chosen.keys():
            self._note_choice(chosen)
        self.chosen = chosen
        self.weakest = ranked[CHOSEN - 1].similarity if len(chosen) == CHOSEN else 0.0
        leased = [link for link in ranked[len(chosen) :] if link.leased_until > now]
        self.all = chosen | {link.peer: link for link in leased[: limits.LINKS - CHOSEN]}
        trusted = self.all.copy()
        for peer in distrusted:
            trusted.pop(peer, None)
        if trusted.keys() != self._trusted.keys():
            self._fingerprints = None
        self._trusted = trusted
        self.degree = sum([link.similarity for link in trusted.values() if link.neighbour])

    def _note_choice(self, chosen: dict[bytes, Link]) -> None:
        for peer, link in self.chosen.items():
            if peer not in chosen and link.told and len(self._unchosen) < CHOSEN:
                link.told = False
                self._unchosen.append(peer)
        better_half = islice(chosen, (len(chosen) + 1) // 2)
        self._chosen_changed(not all(map(self.ever_chosen.__contains__, better_half)))
        for peer, link in chosen.items():
            if peer not in self.chosen:
                self.ever_chosen[peer] = link.similarity
