"""How absentee ballots travel: members notice news, swap digests, and fetch what they lack.

Ordinary messages carry a card, which sums up the sender's ballot box. A peer that sees news on a
card asks for a digest, which lists the stamps that are new since it last asked. It then fetches the
ballots that it wants. So two peers that are up to date spend no exchange on finding that out.
"""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from random import Random
from typing import NamedTuple

from nacl.signing import SigningKey

from peerprofile import limits
from peerprofile.protocol.absentee.ballot import (
    HANDLE_BYTES,
    STAMP_BYTES,
    WITHDRAWAL,
    AbsenteeBallot,
    BallotError,
    handle,
    is_empty,
    read_ballot,
    split,
)
from peerprofile.protocol.absentee.box import BallotBox
from peerprofile.protocol.absentee.calendar import Calendar
from peerprofile.protocol.absentee.patches import apply_patch, base_of
from peerprofile.protocol.absentee.roster import Roster
from peerprofile.protocol.absentee.signer import Signer
from peerprofile.protocol.links import Links
from peerprofile.protocol.lru import LruDict
from peerprofile.protocol.messages import (
    Card,
    Delivery,
    Digest,
    DigestRequest,
    Fetch,
    Message,
    Ping,
    Request,
    Withdraw,
)
from peerprofile.protocol.peer_table import PeerTable
from peerprofile.protocol.records import PeerRecord
from peerprofile.protocol.trust import LARGE_SWARM

_log = logging.getLogger("peerprofile")

# In a large swarm some ballot has always just changed, so a peer asks for one digest in this many
# rounds. News still crosses the swarm in a few such steps.
ROUNDS_BETWEEN_DIGESTS = 4
# A peer whose box is full tries this many unknown members' ballots from each digest.
_TRIED_WHEN_FULL = 8
_ROUNDS_BETWEEN_EXPIRIES = 32
_EPOCH_BYTES = 4
# Room in an answer for its envelope, and for msgpack's few bytes around each ballot.
_WRAPPING_BYTES = 1024


class Keeping(NamedTuple):
    """What a peer needs of its driver to sign ballots and to date them."""

    key: SigningKey
    swarm_id: bytes
    clock: Callable[[], float]  # Unix time
    refused: Callable[[str], None] = lambda cause: None
    restored: Callable[[int], None] = lambda withheld: None
    # `read_ballot`. A simulator remembers its results, or each peer would check every signature.
    read: Callable[[bytes, bytes], AbsenteeBallot] = read_ballot


@dataclass(slots=True)
class _Partner:
    """How far we have got with one other carrier. No partner's word holds up another's."""

    cursor: bytes = b""  # we have all that we want of its box up to here
    next_cursor: bytes = b""  # this becomes the cursor once `wanted` is empty
    wanted: list[bytes] = field(default_factory=list)  # stamps
    own_stamp: bytes = b""  # the last that we saw on its card
    busy_until: float = float("-inf")
    has_news: bool = False  # its card showed news while we were busy with it


class Carrier:
    """One peer's part in keeping and passing on ballots."""

    def __init__(self, keeping: Keeping, table: PeerTable, links: Links, random: Random) -> None:
        self._keeping = keeping
        self._table = table
        self._links = links
        self._random = random
        self.id = bytes(keeping.key.verify_key)
        self._handle = handle(self.id)
        self.swarm_id = keeping.swarm_id
        self.read = partial(keeping.read, keeping.swarm_id)
        self.calendar = Calendar(keeping.clock)
        self.roster = Roster()
        self.box = BallotBox(self.id, self.roster, self.calendar)
        self.signer = Signer(
            keeping.key, keeping.swarm_id, self.box, self.calendar, keeping.restored
        )
        # Changes are numbered afresh in each run, so a cursor also names the run.
        self._epoch = random.randbytes(_EPOCH_BYTES)
        self._partners = LruDict[_Partner]()
        self._name = ""  # as last shown
        self._clock_was_wrong = False
        self._rounds = self._next_digest_round = 0
        self._outbox: list[tuple[PeerRecord, Callable[[bytes], Message]]] = []

    def card(self) -> Card:
        self._notice_changes()
        ours, name = self.signer.current, self.signer.wishes.name
        told = None if ours and ours.size and ours.name == name else name
        return Card(self.box.summary, self._cursor(), ours.stamp if ours else b"", told)

    def follow_ups(self, profile: bytes) -> list[Request]:
        self._notice_changes()
        if not self._outbox:
            return []
        outbox, self._outbox = self._outbox, []
        return [Request(to, message(profile)) for to, message in outbox]

    def round(self) -> None:
        if self._rounds % _ROUNDS_BETWEEN_EXPIRIES == 0:
            self.box.expire()
        if self._clock_was_wrong and not self.calendar.is_wrong:
            self._partners.clear()  # so that the ballots which we passed over are listed again
        self._clock_was_wrong = self.calendar.is_wrong
        self._rounds += 1
        self.update_ours()

    def update_ours(self) -> None:
        """Sign if that is due, and show the new card at once: the laptop may be about to shut."""
        renamed, self._name = self._name != self.signer.wishes.name, self.signer.wishes.name
        if self.signer.update() or (renamed and self.signer.has_checked):
            peers = self._table.peers if self._is_small_swarm() else self._links.chosen
            for record in (self._table.peers[peer].record for peer in peers):
                if record.carries_ballots:
                    self._outbox.append((record, lambda profile: Ping(profile, self.card())))

    def block(self, peers: frozenset[bytes]) -> None:
        self.box.block(peers)
        self.signer.blocked = peers
        self._partners.clear()  # so that an unblocked member's ballot is listed again

    def withdraw(self, profile: bytes, members: Iterable[PeerRecord]) -> list[Request]:
        """Take our ballot back for good, before leaving the swarm. Gives whom to tell."""
        self.signer.is_leaving = True
        self.box.drop(self._handle)
        if (withdrawal := self.signer.last) and not withdrawal.says(WITHDRAWAL):
            withdrawal = self.signer.sign(WITHDRAWAL)
        if not withdrawal:
            return []
        message = Withdraw(profile, (withdrawal.signed,))
        return [Request(member, message) for member in members if member.carries_ballots]

    def see(self, now: float, sender: PeerRecord, card: Card) -> None:
        """Act on the card that came with a message."""
        if not sender.carries_ballots:
            return
        self._notice_changes()
        self._note(sender, card)
        partner = self._partner(sender)
        if card.summary == self.box.summary and not self.calendar.is_wrong:
            partner.cursor = card.cursor
            self._checked()
            return
        if partner.busy_until > now:
            partner.has_news |= card.cursor != partner.next_cursor
        elif card.cursor != partner.cursor and self._may_ask_for_digest(sender):
            self._ask_for_digest(now, sender, partner)
        elif card.stamp != partner.own_stamp and card.stamp and self._is_new(card.stamp):
            partner.own_stamp, partner.next_cursor = card.stamp, partner.cursor
            partner.wanted = [card.stamp]
            self._go_on(now, sender, partner)

    def answer(
        self, profile: bytes, sender: PeerRecord, message: DigestRequest | Fetch | Withdraw
    ) -> Message:
        self._notice_changes()
        match message:
            case DigestRequest():
                same_run = message.cursor[:_EPOCH_BYTES] == self._epoch
                news = self.box.since(int.from_bytes(message.cursor[_EPOCH_BYTES:]) * same_run)
                stamps = [ballot.stamp for ballot in news if not ballot.is_hidden_from(sender.id)]
                return Digest(profile, self._cursor(), b"".join(stamps), self.calendar.now())
            case Fetch():
                return self._deliver(profile, sender, message)
        self._take_all(sender, message.ballots)
        held = self.box.ballots.get(handle(sender.id))
        return Digest(profile, self._cursor(), held.stamp if held else b"", self.calendar.now())

    def receive(self, now: float, sender: PeerRecord, asked: Message, answer: Message) -> None:
        partner = self._partner(sender)
        match asked, answer:
            case DigestRequest(), Digest() as digest:
                self.calendar.compare(digest.date)
                partner.next_cursor = digest.cursor
                partner.wanted = self._choose(split(digest.stamps, STAMP_BYTES))
            case Fetch() as fetch, Delivery() as delivery:
                # Another partner may have replaced a ballot that a patch needs. Then we ask again.
                outdated = set(split(fetch.stamps, STAMP_BYTES)) - self._stamps_of(fetch.handles)
                if outdated.isdisjoint(map(base_of, delivery.patches)):
                    del partner.wanted[: max(1, delivery.handled)]
                self._take_all(sender, (*delivery.ballots, *self._patched(delivery.patches)))
            case _:
                return
        if not any(handle(stamp) == self._handle for stamp in partner.wanted[:1]):
            self._checked()
        self._go_on(now, sender, partner)

    def _ask_for_digest(self, now: float, sender: PeerRecord, partner: _Partner) -> None:
        self._next_digest_round = self._rounds + ROUNDS_BETWEEN_DIGESTS
        partner.busy_until, partner.has_news = now + limits.EXCHANGE_SECONDS, False
        cursor = partner.cursor
        self._outbox.append((sender, lambda profile: DigestRequest(profile, cursor, self.card())))

    def _go_on(self, now: float, sender: PeerRecord, partner: _Partner) -> None:
        """Fetch the next ballots. After a failure the cursor stands, so they are listed again."""
        partner.wanted = [stamp for stamp in partner.wanted if self._is_new(stamp)]
        if partner.wanted:
            partner.busy_until = now + limits.EXCHANGE_SECONDS
            wanted = b"".join(map(handle, partner.wanted[: limits.FETCHED]))
            held = b"".join(sorted(self._stamps_of(wanted)))
            self._outbox.append((sender, lambda profile: Fetch(profile, wanted, held)))
            return
        partner.cursor, partner.busy_until = partner.next_cursor, now
        if partner.has_news and self._may_ask_for_digest(sender):
            self._ask_for_digest(now, sender, partner)

    def _choose(self, stamps: list[bytes]) -> list[bytes]:
        """The stamps to fetch: our own, then updates, then those of members new to us."""
        members, ours = self.roster.members, self._handle
        known, unknown = list[bytes](), list[bytes]()
        for stamp in self.box.without_stale(stamps):
            is_known = (key := handle(stamp)) in members or key == ours
            if not is_known or self._wants(stamp):
                (known if is_known else unknown).append(stamp)
        known.sort(key=lambda stamp: (handle(stamp) != ours, handle(stamp) not in self.box.ballots))
        if not unknown or self.calendar.is_wrong:  # a wrong clock cannot tell what has expired
            return known
        table = self._table
        similar = {handle(k.record.id) for k in table.at(table.most_similar(limits.LINKS))}
        # Peers that we know to be similar go first, and then the ballots held longest.
        unknown.sort(key=lambda stamp: handle(stamp) in similar)
        unknown.reverse()
        if self.roster.is_full:
            unknown = [stamp for stamp in unknown if handle(stamp) in similar]
        fitting = unknown if self.box.has_room else filter(is_empty, unknown)
        wanted = [stamp for stamp in fitting if self.box.wants(stamp)][: limits.KEPT_BALLOTS]
        return known + list(dict.fromkeys(wanted + unknown[:_TRIED_WHEN_FULL]))

    def _wants(self, stamp: bytes) -> bool:
        if handle(stamp) == self._handle:
            return stamp > self.signer.highest
        return self.box.wants(stamp)

    def _is_new(self, stamp: bytes) -> bool:
        """Whether a stamp that we chose is still worth fetching: another partner may be quicker."""
        is_known = (key := handle(stamp)) in self.roster.members or key == self._handle
        return not is_known or self._wants(stamp)

    def _stamps_of(self, handles: bytes) -> set[bytes]:
        held = map(self.box.ballots.get, split(handles, HANDLE_BYTES))
        return {ballot.stamp for ballot in held if ballot}

    def _deliver(self, profile: bytes, to: PeerRecord, fetch: Fetch) -> Delivery:
        """As many of these members' ballots as fit."""
        ballots, patches, handled = list[bytes](), list[bytes](), 0
        room, theirs = limits.ANSWER_BYTES - _WRAPPING_BYTES, split(fetch.stamps, STAMP_BYTES)
        for key in split(fetch.handles, HANDLE_BYTES):
            if (ballot := self.box.ballots.get(key)) and not ballot.is_hidden_from(to.id):
                patch = self.box.patches.get(key, b"")
                into, part = (
                    (patches, patch) if base_of(patch) in theirs else (ballots, ballot.signed)
                )
                if (room := room - len(part)) < 0:
                    break
                into.append(part)
            handled += 1
        return Delivery(profile, tuple(ballots), handled, tuple(patches))

    def _patched(self, patches: tuple[bytes, ...]) -> Iterator[bytes]:
        for patch in patches:
            if (held := self.box.ballots.get(handle(patch))) and held.stamp == base_of(patch):
                try:
                    yield apply_patch(held, patch)
                except BallotError as error:
                    self._keeping.refused(f"{error} ballot")

    def _take_all(self, carrier: PeerRecord, ballots: tuple[bytes, ...]) -> None:
        self.roster.turn += 1
        has_taken = False
        for signed in ballots:
            try:
                if (ballot := self.read(signed)).owner == self.id:
                    self.signer.found_ours(ballot)
                    self.update_ours()
                    continue
                self.box.take(ballot, trim=False)
                has_taken = True
            except BallotError as error:
                _log.debug("Refused a ballot from peer %s: %s.", carrier.id.hex()[:8], error)
                self._keeping.refused(f"{error} ballot")
        self.box.trim()
        if has_taken and not self.calendar.is_wrong:
            self.calendar.last_good = self.calendar.now()

    def _note(self, sender: PeerRecord, card: Card) -> None:
        member = self.roster.members.get(handle(sender.id))
        if card.name is not None and (member or (card.name and not self.roster.is_full)):
            self.roster.turn += 1
            member = member or self.roster.enrol(sender.id)
            self.roster.rename(member, card.name)
        if member and not self.calendar.is_wrong:
            member.heard = self.calendar.now()

    def _notice_changes(self) -> None:
        """So that likes, wishes and blocks that change together cost one signature."""
        if self.signer.is_outdated:
            self.update_ours()

    def _checked(self) -> None:
        if not self.signer.has_checked:
            self.signer.has_checked = True
            self.update_ours()

    def _may_ask_for_digest(self, sender: PeerRecord) -> bool:
        if self._is_small_swarm():
            return True
        # A full box follows only its links, whose boxes hold the ballots nearest to our taste.
        is_useful = self.box.has_room or sender.id in self._links.all or not self._links.all
        return is_useful and self._rounds >= self._next_digest_round

    def _partner(self, record: PeerRecord) -> _Partner:
        if (partner := self._partners.get(record.id)) is None:
            partner = self._partners[record.id] = _Partner()
        return partner

    def _cursor(self) -> bytes:
        return self._epoch + self.box.changes.to_bytes(4)

    def _is_small_swarm(self) -> bool:
        return len(self._table.peers) < LARGE_SWARM
