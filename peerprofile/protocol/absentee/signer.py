"""Signing our own absentee ballot: after a change, before it expires, and after a restore."""

from collections.abc import Callable
from typing import NamedTuple

from nacl.signing import SigningKey

from peerprofile import limits
from peerprofile.protocol.absentee.ballot import (
    HANDLE_BYTES,
    WITHDRAWAL,
    AbsenteeBallot,
    Content,
    handle,
    handles,
    read_ballot,
    serial_of,
    sign_ballot,
    split,
)
from peerprofile.protocol.absentee.box import BallotBox
from peerprofile.protocol.absentee.calendar import Calendar, objection
from peerprofile.taste.ballots import Ballot, hashed_keys, open_item

# A running peer signs again this often, so its ballot lasts nearly its whole term after it leaves.
RENEWAL_SECONDS = 7 * 86_400


class Wishes(NamedTuple):
    """What the person has said about their ballot."""

    name: str = ""
    signing: bool = False
    agreed: int = 0  # the date on which they last turned signing on


class Signer:
    """Keeps our ballot in the box up to date with our likes and the person's wishes.

    It signs nothing in a run until a member has shown which of our ballots it holds. Otherwise a
    folder restored from a backup would sign over a newer ballot without ever seeing it.
    """

    def __init__(
        self,
        key: SigningKey,
        swarm_id: bytes,
        box: BallotBox,
        calendar: Calendar,
        restored: Callable[[int], None],
    ) -> None:
        """`restored` is told how many likes are withheld, once a newer ballot of ours turns up."""
        self._key = key
        self._swarm_id = swarm_id
        self._box = box
        self._calendar = calendar
        self._restored = restored
        self._handle = handle(bytes(key.verify_key))
        self.wishes = Wishes()
        self.likes = Ballot.of(())
        self.blocked: frozenset[bytes] = frozenset()
        self.is_outdated = True  # whoever sets one of those three sets this, and `update` clears it
        self.has_checked = False
        self.is_leaving = False
        # These five are saved.
        self.last: AbsenteeBallot | None = None  # the newest of ours in this swarm
        self.highest = b""  # the highest stamp of ours, in any swarm
        self.forked = 0
        self.withheld: set[bytes] = set()  # keys of likes that a newer copy of us took back
        self.withheld_on = 0
        self._has_outrun = False
        self._must_outrun = False

    @property
    def current(self) -> AbsenteeBallot | None:
        return self._box.ballots.get(self._handle)

    def resume(self, last: AbsenteeBallot) -> None:
        """Take up the ballot that an earlier run signed last."""
        self.last, self.highest = last, max(self.highest, last.stamp)

    def update(self) -> bool:
        """Put the right ballot in the box. True if that took a new signature."""
        self.is_outdated = False
        content, last = self._content(), self.last
        is_true = last.says(content) if last else content == WITHDRAWAL
        if not is_true or self._must_outrun:
            self._box.drop(self._handle)  # it may hold a like that has been taken back
        elif last and not self.current and not objection(last.date, self._calendar.today()):
            self._box.put(last)
        if is_true and not self._must_outrun and not self._needs_renewing():
            return False
        return self.has_checked and self.sign(content) is not None

    def sign(self, content: Content) -> AbsenteeBallot | None:
        if self._calendar.is_wrong:
            return None
        today = self._calendar.now()
        serial = max(serial_of(self.highest) + 1, today)
        if self._must_outrun:
            self.forked, self._must_outrun = serial, False
        signed = sign_ballot(self._key, self._swarm_id, content, serial, today, self.forked)
        self.last = ballot = read_ballot(self._swarm_id, signed)
        self.highest = ballot.stamp
        self._box.put(ballot)
        return ballot

    def found_ours(self, ballot: AbsenteeBallot) -> None:
        """Take note of a ballot under our key that this folder may not have signed."""
        if ballot.stamp <= self.highest:
            return
        self.highest = ballot.stamp
        # Only once, or two running copies of one folder would outbid each other for ever.
        if self._has_outrun:
            return
        self._has_outrun = self._must_outrun = True
        # Unless it forked from ours, it is our own future, and what it lacks was taken back.
        if self.last and ballot.forked <= self.last.serial:
            newer = set(split(ballot.keys, 8))
            ours = filter(None, map(open_item, self.last.likes().items))
            keys = (hashed_keys(item) for item in ours)
            self.withheld |= {hashes[0] for hashes in keys if newer.isdisjoint(hashes)}
            self.withheld_on = self._calendar.now()
        self._restored(len(self.withheld))

    def _content(self) -> Content:
        too_many_to_name = len(self.blocked) * HANDLE_BYTES > limits.HIDDEN_FROM_BYTES
        if not self.wishes.signing or self.is_leaving or too_many_to_name:
            return WITHDRAWAL
        if self.wishes.agreed > self.withheld_on:
            self.withheld = set()
        likes = self.likes
        if self.withheld:
            items = filter(None, map(open_item, likes.items))
            likes = Ballot.of(i for i in items if self.withheld.isdisjoint(hashed_keys(i)))
        return Content(likes, self.wishes.name, handles(self.blocked))

    def _needs_renewing(self) -> bool:
        if not self.last or self.last.says(WITHDRAWAL):
            return False
        return not -limits.CLOCK_SKEW <= self._calendar.now() - self.last.date < RENEWAL_SECONDS
