"""Step 1: probes, which measure similarity, and the referrals that say whom to probe next."""

from collections.abc import Sequence
from itertools import islice
from random import Random

from peerprofile import limits
from peerprofile.protocol.links import CHOSEN, Link, Links
from peerprofile.protocol.lru import LruDict
from peerprofile.protocol.messages import Entry
from peerprofile.protocol.peer_table import PeerTable
from peerprofile.protocol.records import PeerRecord
from peerprofile.protocol.sampling import Sample
from peerprofile.protocol.trust import Trust
from peerprofile.protocol.vicinity import KEPT_SIMILAR
from peerprofile.taste.fingerprint import Fingerprint

REFERRALS = 5
# A probe is asked only once, and the first few referrals are often known already.
PROBE_REFERRALS = 12
# A link is asked again and again, so its referrals go down our list for this many pages.
PAGES = 4
# The least share of rounds that probe at random, which finds tastes that no link knows of.
AT_RANDOM = 0.15
# Once no better link is in sight, this share of probes goes to the next most similar peers. Their
# referrals reach the many voters who are near, but not near enough to be links.
WIDENING = 2 / 3
# Probes a round while links are missing, so that a newcomer or a restarted peer catches up.
WHILE_SHORT = 4


class Prober:
    """Picks whom to probe, takes in the answers, and refers other peers to our links."""

    def __init__(
        self, table: PeerTable, links: Links, sample: Sample, trust: Trust, random: Random
    ) -> None:
        self._table = table
        self._links = links
        self._sample = sample
        self._random = random
        self._trust = trust
        self._dead_referrals = LruDict[int](limits.DISBELIEVED)

    def targets(self) -> list[PeerRecord]:
        if not self._links.fingerprint:
            return []
        chance = self._random.random()
        if (promising := self.promising()) and chance >= AT_RANDOM:
            return promising
        if chance >= 1 - WIDENING and (next_best := self._next_best()):
            return [next_best]
        anyone = self._sample.anyone()
        return [anyone] if anyone else []

    def promising(self) -> list[PeerRecord]:
        """The best of the peers that seem more similar than our weakest link."""
        if not self._links.fingerprint:
            return []
        slots = self._table.most_similar(4 * CHOSEN, self._links.weakest)
        better = self._table.each(slots.tolist())
        targets = (known.record for known in better if self._links.worth_probing(known))
        return list(islice(targets, WHILE_SHORT if len(self._links.chosen) < CHOSEN else 1))

    def unmeasured(self) -> list[PeerRecord]:
        """A random peer, unless probing it would tell us nothing new."""
        anyone = self._sample.anyone() if self._links.fingerprint else None
        known = self._table.peers.get(anyone.id) if anyone else None
        return [anyone] if anyone and not (known and known.probed) else []

    def measure(self, now: float, peer: bytes, theirs: Fingerprint) -> bool:
        """Take in the answer to a probe. False if its referrer had overstated the similarity."""
        table, known = self._table, self._table.peers.get(peer)
        referrer = known and known.referrer
        promised = table.similarity[known.slot] if known else 0
        self._links.consider(now, peer, theirs)
        if not (known and referrer):
            return True
        if self._trust.check_referral(now, referrer, promised, table.similarity[known.slot]):
            return True
        self._drop_referrals(referrer)
        return False

    def found_silent(self, peer: bytes) -> None:
        """No answer can show up a referrer who names the dead, so those are counted."""
        known = self._table.peers.get(peer)
        if known and known.referrer and self._table.similarity[known.slot] > self._links.weakest:
            dead = self._dead_referrals.pop(known.referrer, 0) + 1
            if dead < REFERRALS:
                self._dead_referrals[known.referrer] = dead
            else:
                self._drop_referrals(known.referrer)

    def probe_again(self, peer: bytes, similarity: float) -> None:
        """Forget what we measured of a peer, which now seems to be this similar."""
        if (known := self._table.peers.get(peer)) and peer not in self._links.all:
            known.probed = False
            self._table.estimate(peer, similarity, None)

    def follow(self, referrer: bytes, referrals: Sequence[Entry]) -> None:
        """Note the referrals in an answer. Those in a request, which anyone may send, are not."""
        for entry in referrals[:PROBE_REFERRALS]:
            self._table.estimate(entry.record.id, entry.similarity, referrer)

    def refer(self, now: float, to: bytes, theirs: Fingerprint) -> tuple[Entry, ...]:
        """Those of our links that are most similar to a peer that probes us."""
        return self._entries(now, self._ranked(to, theirs)[:PROBE_REFERRALS])

    def refer_link(self, now: float, to: bytes, link: Link) -> tuple[Entry, ...]:
        """The same for a link, a page at a time."""
        others = self._ranked(to, link.fingerprint)
        pages = min(PAGES, max(1, -(-len(others) // REFERRALS)))
        start = REFERRALS * (link.referral_pages % pages)
        link.referral_pages += 1
        return self._entries(now, others[start : start + REFERRALS])

    def _drop_referrals(self, referrer: bytes) -> None:
        """Its other referrals would waste as many probes."""
        for peer, known in self._table.peers.items():
            if known.referrer == referrer:
                self._table.estimate(peer, 0, None)

    def _ranked(self, to: bytes, theirs: Fingerprint) -> list[tuple[bytes, float]]:
        ranked = self._links.most_similar_to(theirs, REFERRALS * PAGES + 1)
        return [referral for referral in ranked if referral[0] != to]

    def _entries(self, now: float, referred: list[tuple[bytes, float]]) -> tuple[Entry, ...]:
        table, entries = self._table, []
        for peer, similarity in referred:
            if known := table.peers.get(peer):
                entries.append(table.entry(now, known, similarity if similarity < 1 else 1))
        return tuple(entries)

    def _next_best(self) -> PeerRecord | None:
        similar = self._table.each(self._table.most_similar(KEPT_SIMILAR).tolist())
        unprobed = (k.record for k in similar if not k.probed and self._links.worth_probing(k))
        return next(unprobed, None)
