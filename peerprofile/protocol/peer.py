"""One peer's whole protocol, with no I/O, clock or randomness of its own.

Whoever drives it calls `round` every `pace.pause` seconds and sends the requests. Each ends in
`receive` or `fail`. Requests from other peers go to `answer`. After any call, the driver also sends
what `follow_ups` gives.
"""

import logging
from collections.abc import Iterable
from random import Random

from peerprofile.protocol.absentee.carrier import Carrier, Keeping
from peerprofile.protocol.absentee.signer import Wishes
from peerprofile.protocol.failure_detector import FailureDetector
from peerprofile.protocol.links import CYCLE, Links
from peerprofile.protocol.lru import LruDict
from peerprofile.protocol.messages import (
    Card,
    Compare,
    Delivery,
    Digest,
    DigestRequest,
    Entry,
    Fetch,
    Leave,
    Message,
    Ping,
    Probe,
    Refresh,
    Request,
    Shuffle,
    Unlink,
    Vote,
    VoteRequest,
    Withdraw,
)
from peerprofile.protocol.oja import Oja
from peerprofile.protocol.overlap import Overlap
from peerprofile.protocol.pace import Pace
from peerprofile.protocol.peer_table import PeerTable
from peerprofile.protocol.probe import PAGES, Prober
from peerprofile.protocol.records import Likes, PeerRecord
from peerprofile.protocol.reuse import RecentVotes
from peerprofile.protocol.sampling import SWAPPED, Sample
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.protocol.trust import NEW_IN_COMMON, Standing, Trust, is_overtaken
from peerprofile.protocol.vectors import length, pack_profile, unpack_profile
from peerprofile.protocol.vicinity import VicinityGossip
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.fingerprint import Fingerprint
from peerprofile.taste.items import Item

_log = logging.getLogger("peerprofile")

# A resting peer learns afresh once its likes are less similar than this to those that it settled
# with, which takes about a tenth more of them.
_SAME_TASTE = 0.95
# Among no more peers than this, everyone is told when we come and go, and not only the links.
_ALL_TOLD = 20


class Peer:
    """Joins the steps of a round, and routes each message to the step that it belongs to."""

    def __init__(self, keeping: Keeping, swarm: SwarmSettings, random: Random, pace: Pace) -> None:
        self.id = bytes(keeping.key.verify_key)
        self.swarm = swarm
        self.pace = pace
        self.trust: Trust = Trust(lambda: self.table.is_small_swarm())
        self.table: PeerTable = PeerTable(swarm.dimensions, self.trust.likes_changed)
        self.detector = FailureDetector(self.table, random)
        self.sample = Sample(self.table, random)
        self.links = Links(self.table, pace.links_changed)
        self.prober = Prober(self.table, self.links, self.sample, self.trust, random)
        self.vicinity = VicinityGossip(self.table, self.links, random)
        self.oja = Oja(swarm, random)
        self._outbox: list[Request] = []
        self.carrier = Carrier(
            keeping, self.table, self.links, random, lambda: self.profile, self._outbox.append
        )
        self.ballot = Ballot.of(())
        self.overlap = Overlap(self.ballot)
        self.ballots = LruDict[Ballot]()  # recent live answers, which are never written to disk
        self.recent_votes = RecentVotes()
        self.profile: bytes = bytes(swarm.dimensions)
        self.rounds = 0
        self._exact_profile = unpack_profile(self.profile)
        self._first_step = 0
        self._settled_with = self.links.fingerprint
        self._has_slept = False

    @property
    def likes(self) -> Likes:
        """What our record should sign for. The driver renews the record after `share`."""
        return Likes(self.links.fingerprint.version, self.ballot.version, len(self.ballot.items))

    def share(self, now: float, likes: list[Item]) -> None:
        """Set the shared likes, which are all that the protocol sees of a person's ratings."""
        ballot = Ballot.of(likes)
        if ballot.version != self.ballot.version:
            self.ballot, self.overlap = ballot, Overlap(ballot)
            self.links.set_fingerprint(now, Fingerprint.of(likes))
            self.pace.hurry()
            if self.links.fingerprint.similarity(self._settled_with) < _SAME_TASTE:
                self.pace.wake()
            if not self.pace.resting:
                self._settled_with = self.links.fingerprint
            # Any message shows them our new record.
            self._outbox += self._to(self.recent_votes.take_askers(now), Ping(self.profile))
            self.carrier.share(ballot, self.overlap)

    def wish(self, wishes: Wishes) -> None:
        """Set the person's name, and whether to sign an absentee ballot."""
        self.carrier.wish(wishes)

    def follow_ups(self) -> list[Request]:
        """Requests that should not wait for the next round."""
        self.carrier.notice_changes()
        requests = self._outbox.copy()
        self._outbox.clear()
        return requests

    def introduce(self, now: float, entries: Iterable[Entry]) -> None:
        """Peers from outside the protocol: seeds, and those remembered from an earlier run."""
        for entry in self._hear(now, entries):
            self.sample.merge(now, [entry])
            if entry.similarity:
                self.table.estimate(entry.record.id, entry.similarity, None)

    def join_through(self, now: float, seed: PeerRecord) -> None:
        """Show a seed our card, and swap samples with it at once.

        Our own guests may have filled the sample already. No round would then turn to the seed,
        and they and we would stay a swarm apart.
        """
        self.introduce(now, [Entry(seed, 0, bytes(len(self.profile)), 0)])
        self._outbox += [self.ping(seed), Request(seed, self._offer(now))]

    def resume(self) -> None:
        """Publish restored coordinates, and hold them still until the links are back."""
        self._first_step = self.rounds + CYCLE
        self._exact_profile = self.oja.profile()
        self.profile = pack_profile(self._exact_profile)

    def round(self, now: float) -> list[Request]:
        self.rounds += 1
        self.links.lapse(now, self.trust.distrusted(now))
        if is_full := self.pace.begin_round():
            self._step()
        self.carrier.round()
        if resting := self.pace.resting:
            targets = self.prober.promising() or (self.prober.unmeasured() if is_full else [])
        else:
            targets = self.prober.targets()
        probe = Probe(self.profile, self.links.fingerprint)
        requests = [Request(target, probe) for target in targets]
        for peer in self.links.with_news(now) if resting else self.links.to_refresh():
            requests += self._to([peer], self._refresh(now, peer))
        requests += self._to(self.links.to_unlink(), Unlink(self.profile))
        if is_full and (partner := self.sample.partner()):
            requests.append(Request(partner, self._offer(now)))
        compares = is_full and not self._rests_among_friends()
        if compares and (partner := self.vicinity.partner(self.profile)):
            requests.append(self._compare(now, partner))
        requests += [self.ping(record) for record in self.detector.to_ping(checks=is_full)]
        # The table may hold a newer record than the sample does.
        known = self.table.peers
        return [Request(known[to.id].record if to.id in known else to, m) for to, m in requests]

    def ping(self, to: PeerRecord) -> Request:
        return Request(to, Ping(self.profile, self.carrier.card() if to.carries_ballots else None))

    def answer(self, now: float, sender: PeerRecord, message: Message) -> Message:
        self._meet(now, sender, message, sender)
        match message:
            case Probe():
                self.links.consider(now, sender.id, message.fingerprint)
                referrals = self.prober.refer(now, sender.id, message.fingerprint)
                return Probe(self.profile, self.links.fingerprint, referrals)
            case Refresh():
                self.links.refreshed(now, sender.id, message)
                return self._refresh(now, sender.id, message)
            case Shuffle():
                ours = self._offer(now)
                self.oja.phi.meet(ours.phi, message.phi)
                theirs = [Entry(sender, 0, message.profile, 0), *self._told(now, sender, message)]
                self.sample.merge(now, theirs, ours.entries)
                return ours
            case Compare():
                told = self.vicinity.tell(now, sender.id, message.profile)
                self._told(now, sender, message)
                return Compare(self.profile, told, self._card(sender.id))
            case VoteRequest():
                self.recent_votes.asked_by(now, sender.id)
                held = message.have == self.ballot.version
                return Vote(self.profile, None if held else self.ballot)
            case DigestRequest() | Fetch() | Withdraw():
                return self.carrier.answer(sender, message)
            case Unlink():
                self.links.unlinked(now, sender.id)
            case Leave():
                self.forget(now, sender, "it said goodbye")
        return Ping(self.profile, self._card(sender.id))

    def receive(self, now: float, request: Request, sender: PeerRecord, answer: Message) -> None:
        known = self.table.peers.get(sender.id)
        overtaken = known and is_overtaken(request.to, sender, known.record)
        self._meet(now, sender, answer, known.record if known and overtaken else sender)
        match request.message, answer:
            case Probe(), Probe() as theirs:
                if self.prober.measure(now, sender.id, theirs.fingerprint):
                    self.prober.follow(sender.id, self._told(now, sender, theirs))
            case Refresh(), Refresh() as refresh:
                self.links.refreshed(now, sender.id, refresh)
                self.prober.follow(sender.id, self._told(now, sender, refresh))
            case Shuffle() as ours, Shuffle() as shuffle:
                self.oja.phi.meet(ours.phi, shuffle.phi)
                self.sample.merge(now, self._told(now, sender, shuffle), ours.entries)
                self.sample.merge(now, [Entry(sender, 0, shuffle.profile, 0)])
            case Compare(), Compare() as compare:
                self._told(now, sender, compare)
            case Ping(), Ping() if self._has_slept and sender.id in self.table.peers:
                self._has_slept = False  # The first to answer tells us who has come meanwhile.
                self._outbox.append(self._compare(now, sender))
            case _, Digest() | Delivery():
                self.carrier.receive(now, sender, request.message, answer)

    def accepts_vote(self, now: float, voter: PeerRecord, ballot: Ballot) -> bool:
        """Whether a ballot that came in a poll is to be counted."""

        def surprise() -> float:
            # A peer more similar than our weakest link would have been found and measured.
            known = self.table.peers.get(voter.id)
            measured = self.table.similarity[known.slot] if known and known.probed else 0
            weakest = min((link.similarity for link in self.links.chosen.values()), default=1)
            return self.overlap.similarity(ballot, less=NEW_IN_COMMON) / max(measured, weakest)

        accepted = self.trust.accepts_vote(now, voter, ballot.version, surprise)
        if not accepted and self.trust.standing(now, voter.id) is Standing.RATING:
            # An honest voter's fingerprint will bear its ballot out.
            self.prober.probe_again(voter.id, self.overlap.similarity(ballot))
            self.pace.wake()
        return accepted

    def fail(self, now: float, request: Request) -> None:
        peer = request.to.id
        known = self.table.peers.get(peer)
        if known and known.record.serial > request.to.serial:
            return  # it has moved since we asked
        self.sample.forget(peer)
        if self.detector.failed(peer, linked=peer in self.links.all):
            self.forget(now, request.to, "it stopped answering")

    def forget(self, now: float, record: PeerRecord, reason: str) -> None:
        _log.debug("Dropped peer %s: %s.", record.id.hex()[:8], reason)
        self.prober.found_silent(record.id)
        self.links.drop(now, record.id)
        self.sample.forget(record.id)
        self.table.forget(record.id)
        if record.id not in self.trust.blocked:
            self.detector.mark_silent(now, record)

    def block(self, now: float, peers: frozenset[bytes]) -> None:
        self.trust.blocked = peers
        self.carrier.block(peers)
        for peer in peers:
            self.detector.answered(peer)
            self.ballots.pop(peer, None)
            self.sample.forget(peer)
            if known := self.table.peers.get(peer):
                self.forget(now, known.record, "it is blocked")

    def wake_after(self, missed: float) -> None:
        """The machine slept or moved, and the clock that we are given missed this many seconds."""
        self.table.heard -= missed
        for link in self.links.all.values():
            link.leased_until -= missed
            link.renew_by -= missed
        self.recent_votes.forget_voters()
        self._has_slept = True
        self.pace.hurry()

    def announce(self) -> list[Request]:
        """Show our record and card to the links. In a small swarm, show everyone known."""
        known, silent = self.table.peers, self.detector.silent
        if len(known) + len(silent) > _ALL_TOLD:
            return [self.ping(known[peer].record) for peer in self.links.all if peer in known]
        records = [k.record for k in known.values()] + [s.record for s in silent.values()]
        return list(map(self.ping, records))

    def leave(self) -> list[Request]:
        """Tell the links. In a small swarm, tell everyone: they all poll us."""
        small = len(self.table) <= _ALL_TOLD
        return self._to(self.table.peers if small else self.links.all, Leave(self.profile))

    def withdraw(self) -> list[Request]:
        """Take back our absentee ballot. Those that seem away are told too, in case."""
        members = [known.record for known in self.table.peers.values()]
        members += [silent.record for silent in reversed(self.detector.silent.values())]
        return self.carrier.withdraw(members)

    def _compare(self, now: float, partner: PeerRecord) -> Request:
        told = self.vicinity.tell(now, partner.id, self.table.peers[partner.id].profile)
        return Request(partner, Compare(self.profile, told, self._card(partner.id)))

    def _offer(self, now: float) -> Shuffle:
        entries = self.sample.offer(now, 1 if self._rests_among_friends() else SWAPPED)
        return Shuffle(self.profile, self.oja.phi.value, entries)

    def _rests_among_friends(self) -> bool:
        """In a small swarm everyone is soon known, and word of other peers is seldom news."""
        return self.pace.resting and self.table.is_small_swarm()

    def _card(self, peer: bytes) -> Card | None:
        known = self.table.peers.get(peer)
        return self.carrier.card() if known and known.record.carries_ballots else None

    def _step(self) -> None:
        before = self._exact_profile
        if self.rounds <= self._first_step:
            self.pace.wake()
        elif neighbours := self.links.neighbours():
            self.oja.step(neighbours)
            self._exact_profile = self.oja.profile()
        elif self.table:  # with nobody reachable, the last profile is the best that we have
            self.oja.rest()
            self._exact_profile = 0 * before
        self.profile = pack_profile(self._exact_profile)
        self.pace.record(length(self._exact_profile - before))

    def _refresh(self, now: float, peer: bytes, asked: Refresh | None = None) -> Refresh:
        ours, vector, degree = self.links.fingerprint, self.oja.vector, self.links.degree
        if (link := self.links.all.get(peer)) is None:
            have = asked.fingerprint.version if asked and asked.fingerprint is not None else b""
            return Refresh(self.profile, have, vector, 0, 0, False)
        link.told, lease = peer in self.links.chosen, self.pace.lease
        link.renew_by = now + lease / 3
        has_more = link.referral_pages < PAGES or not self._rests_among_friends()
        return Refresh(
            self.profile,
            have=link.fingerprint.version,
            vector=vector,
            degree=degree if link.neighbour else degree + link.similarity,
            lease=lease if link.told else 0,
            linked=True,
            entries=self.prober.refer_link(now, peer, link) if asked and has_more else (),
            fingerprint=None if link.has_ours == ours.version else ours,
            card=self._card(peer),
        )

    def _meet(self, now: float, sender: PeerRecord, message: Message, newest: PeerRecord) -> None:
        if not self.table.peers:
            self.pace.hurry()
        has_returned = sender.id in self.detector.silent
        self.detector.answered(sender.id)
        self.vicinity.trim(self.profile)
        self.table.meet(now, newest, message.profile)
        if has_returned and self.pace.resting:
            self._welcome_back(sender.id)
        self.trust.check_likes(now, sender, message)
        if card := getattr(message, "card", None):
            self.carrier.see(now, sender, card)

    def _welcome_back(self, peer: bytes) -> None:
        """A partition may have healed, which a resting peer's gossip would take hours to find."""
        self._outbox += map(self.ping, self.detector.may_be_back())
        if similarity := self.links.ever_chosen.get(peer):
            self.prober.probe_again(peer, similarity)

    def _told(
        self, now: float, sender: PeerRecord, message: Probe | Refresh | Shuffle | Compare
    ) -> list[Entry]:
        return self._hear(now, message.entries) if self.trust.believes(now, sender.id) else []

    def _hear(self, now: float, entries: Iterable[Entry]) -> list[Entry]:
        believed = [entry for entry in entries if entry.record.id != self.id]
        if blocked := self.trust.blocked:
            believed = [entry for entry in believed if entry.record.id not in blocked]
        if self.detector.silent:
            believed = [entry for entry in believed if self.detector.believes(now, entry)]
        self.table.hear(now, believed)
        return believed

    def _to(self, peers: Iterable[bytes], message: Message) -> list[Request]:
        known = self.table.peers
        return [Request(known[peer].record, message) for peer in peers if peer in known]
