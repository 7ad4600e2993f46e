"""How absentee ballots travel: members notice news, swap digests, and fetch what they lack.

Ordinary messages carry a card, which sums up the sender's ballot box. A peer that sees news on a
card asks for a digest, which lists the stamps that are new since it last asked. It then fetches the
ballots that it wants. So two peers that are up to date spend no exchange on finding that out.
"""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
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
from peerprofile.protocol.absentee.signer import Signer, Wishes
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
from peerprofile.protocol.overlap import Overlap
from peerprofile.protocol.peer_table import PeerTable
from peerprofile.protocol.records import PeerRecord
from peerprofile.taste.ballots import Ballot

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
    """One peer's part in keeping and passing on ballots.

    `profile` gives the peer's own, and `send` takes a request that should not wait for a round.
    """

    def __init__(
        self,
        keeping: Keeping,
        table: PeerTable,
        links: Links,
        random: Random,
        profile: Callable[[], bytes],
        send: Callable[[Request], None],
    ) -> None:
        self._keeping = keeping
        self._table = table
        self._links = links
        self._profile = profile
        self._send = send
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

    def share(self, likes: Ballot, overlap: Overlap) -> None:
        self.box.compare_with(overlap)
        self.signer.likes, self.signer.is_outdated = likes, True

    def wish(self, wishes: Wishes) -> None:
        if wishes != self.signer.wishes:
            self.signer.wishes, self.signer.is_outdated = wishes, True

    def notice_changes(self) -> None:
        """Put off until now, so that likes, wishes and blocks set together cost one signature."""
        if self.signer.is_outdated:
            self.update_ours()

    def card(self) -> Card:
        self.notice_changes()
        ours, name = self.signer.current, self.signer.wishes.name
        told = None if ours and ours.counts and ours.name == name else name
        return Card(self.box.summary, self._cursor(), ours.stamp if ours else b"", told)

    def round(self) -> None:
        if self._rounds % _ROUNDS_BETWEEN_EXPIRIES == 0:
            self.box.expire()
        was_wrong, self._clock_was_wrong = self._clock_was_wrong, self.calendar.is_wrong
        if was_wrong and not self._clock_was_wrong:
            self._partners.clear()  # so that the ballots which we passed over are listed again
        self._rounds += 1
        self.update_ours()

    def update_ours(self) -> None:
        """Sign if that is due, and show the new card at once: the laptop may be about to shut."""
        renamed, self._name = self._name != self.signer.wishes.name, self.signer.wishes.name
        if self.signer.update() or (renamed and self.signer.has_checked):
            peers = self._table.peers if self._table.is_small_swarm() else self._links.chosen
            for record in (self._table.peers[peer].record for peer in peers):
                if record.carries_ballots:
                    self._send(Request(record, Ping(self._profile(), self.card())))

    def block(self, peers: frozenset[bytes]) -> None:
        self.box.block(peers)
        self.signer.blocked, self.signer.is_outdated = peers, True
        self._partners.clear()  # so that an unblocked member's ballot is listed again

    def withdraw(self, members: Iterable[PeerRecord]) -> list[Request]:
        """Take our ballot back for good, before leaving the swarm. Gives whom to tell."""
        self.signer.is_leaving = True
        self.box.drop(self._handle)
        if (withdrawal := self.signer.last) and not withdrawal.says(WITHDRAWAL):
            withdrawal = self.signer.sign(WITHDRAWAL)
        if not withdrawal:
            return []
        message = Withdraw(self._profile(), (withdrawal.signed,))
        return [Request(member, message) for member in members if member.carries_ballots]

    def see(self, now: float, sender: PeerRecord, card: Card) -> None:
        """Act on the card that came with a message."""
        if not sender.carries_ballots:
            return
        self.notice_changes()
        self._note(sender, card, today := self.calendar.today())
        partner = self._partner(sender)
        if card.summary == self.box.summary and today is not None:
            partner.cursor = card.cursor
            self._checked()
            return
        if partner.busy_until > now:
            partner.has_news |= card.cursor != partner.next_cursor
        elif card.cursor != partner.cursor and self._may_ask_for_digest(sender):
            self._ask_for_digest(now, sender, partner)
        elif card.stamp != partner.own_stamp and card.stamp and self._still_new([card.stamp]):
            partner.own_stamp, partner.next_cursor = card.stamp, partner.cursor
            partner.wanted = [card.stamp]
            self._go_on(now, sender, partner)

    def answer(self, sender: PeerRecord, message: DigestRequest | Fetch | Withdraw) -> Message:
        self.notice_changes()
        profile = self._profile()
        match message:
            case DigestRequest():
                same_run = message.cursor[:_EPOCH_BYTES] == self._epoch
                change = int.from_bytes(message.cursor[_EPOCH_BYTES:]) * same_run
                stamps = self.box.since(change, sender.id)
                return Digest(profile, self._cursor(), stamps, self.calendar.now())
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
                if not (delivery.patches and self._lacks_a_base(fetch, delivery)):
                    del partner.wanted[: max(1, delivery.handled)]
                self._take_all(sender, chain(delivery.ballots, self._patched(delivery.patches)))
                partner.wanted = self._still_new(partner.wanted)
            case _:
                return
        if not any(handle(stamp) == self._handle for stamp in partner.wanted[:1]):
            self._checked()
        self._go_on(now, sender, partner)

    def _ask_for_digest(self, now: float, sender: PeerRecord, partner: _Partner) -> None:
        self._next_digest_round = self._rounds + ROUNDS_BETWEEN_DIGESTS
        partner.busy_until, partner.has_news = now + limits.EXCHANGE_SECONDS, False
        self._send(Request(sender, DigestRequest(self._profile(), partner.cursor, self.card())))

    def _go_on(self, now: float, sender: PeerRecord, partner: _Partner) -> None:
        """Fetch the next ballots. After a failure the cursor stands, so they are listed again."""
        if partner.wanted:
            partner.busy_until = now + limits.EXCHANGE_SECONDS
            wanted = b"".join(map(handle, partner.wanted[: limits.FETCHED]))
            held = b"".join(sorted(self._stamps_of(wanted)))
            self._send(Request(sender, Fetch(self._profile(), wanted, held)))
            return
        partner.cursor, partner.busy_until = partner.next_cursor, now
        if partner.has_news and self._may_ask_for_digest(sender):
            self._ask_for_digest(now, sender, partner)

    def _choose(self, stamps: list[bytes]) -> list[bytes]:
        """The stamps to fetch: our own, then updates, then those of members new to us."""
        updates, strangers = self.box.sift(stamps, self.signer.highest)
        updates.sort(key=lambda s: (handle(s) != self._handle, handle(s) not in self.box.ballots))
        if not strangers or self.calendar.is_wrong:  # a wrong clock cannot tell what has expired
            return updates
        # Peers that we know to be similar go first, and then the ballots held longest.
        known = self._table.at(self._table.most_similar(limits.LINKS))
        similar = {peer.record.id[:HANDLE_BYTES] for peer in known}
        strangers.reverse()
        near = [stamp for stamp in strangers if stamp[:HANDLE_BYTES] in similar]
        if self.roster.is_full:
            return updates + list(dict.fromkeys(near[:_TRIED_WHEN_FULL]))
        strangers = list(dict.fromkeys(near + strangers))
        if not self.box.has_room:
            tried, others = strangers[:_TRIED_WHEN_FULL], strangers[_TRIED_WHEN_FULL:]
            strangers = [*filter(is_empty, others), *tried]
        return updates + strangers[: limits.KEPT_BALLOTS]

    def _still_new(self, stamps: list[bytes]) -> list[bytes]:
        """Those that are worth fetching yet: another partner may have been quicker."""
        if not stamps:
            return []
        updates, strangers = self.box.sift(stamps, self.signer.highest)
        return list(filter({*updates, *strangers}.__contains__, stamps))

    def _lacks_a_base(self, fetch: Fetch, delivery: Delivery) -> bool:
        """Whether another partner has replaced a ballot that a patch needs. Then we ask again."""
        outdated = set(split(fetch.stamps, STAMP_BYTES)) - self._stamps_of(fetch.handles)
        return not outdated.isdisjoint(map(base_of, delivery.patches))

    def _stamps_of(self, handles: bytes) -> set[bytes]:
        held = map(self.box.ballots.get, split(handles, HANDLE_BYTES))
        return {ballot.stamp for ballot in held if ballot}

    def _deliver(self, profile: bytes, to: PeerRecord, fetch: Fetch) -> Delivery:
        """As many of these members' ballots as fit."""
        ballots, patches, handled = list[bytes](), list[bytes](), 0
        room, theirs = limits.ANSWER_BYTES - _WRAPPING_BYTES, split(fetch.stamps, STAMP_BYTES)
        for key in split(fetch.handles, HANDLE_BYTES):
            if (ballot := self.box.ballots.get(key)) and not ballot.is_hidden_from(to.id):
                into, part = ballots, ballot.signed
                if (patch := self.box.patches.get(key)) and base_of(patch) in theirs:
                    into, part = patches, patch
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

    def _take_all(self, carrier: PeerRecord, delivered: Iterable[bytes]) -> None:
        """Each is checked as it comes, so that false patches are never inflated all at once."""
        self.roster.turn += 1
        ballots, refusals = [], []
        for signed in delivered:
            try:
                ballot = self.read(signed)
            except BallotError as error:
                refusals.append(str(error))
                continue
            if ballot.owner == self.id:
                self.signer.found_ours(ballot)
                self.update_ours()
            else:
                ballots.append(ballot)
        refused = self.box.take(ballots)
        if len(refused) < len(ballots) and (today := self.calendar.today()):
            self.calendar.last_good = today
        for cause in refusals + refused:
            _log.debug("Refused a ballot from peer %s: %s.", carrier.id.hex()[:8], cause)
            self._keeping.refused(f"{cause} ballot")

    def _note(self, sender: PeerRecord, card: Card, today: int | None) -> None:
        member = self.roster.members.get(handle(sender.id))
        if card.name is not None and (member or (card.name and not self.roster.is_full)):
            self.roster.turn += 1
            member = member or self.roster.enrol(sender.id)
            self.roster.rename(member, card.name)
        if member and today is not None:
            member.heard = today

    def _checked(self) -> None:
        if not self.signer.has_checked:
            self.signer.has_checked = True
            self.update_ours()

    def _may_ask_for_digest(self, sender: PeerRecord) -> bool:
        if self._table.is_small_swarm():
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
