"""The ballot box: the absentee ballots that a peer keeps, and the rules for taking one in."""

from collections.abc import Iterator
from hashlib import blake2b

from peerprofile import limits
from peerprofile.protocol.absentee.ballot import (
    HANDLE_BYTES,
    AbsenteeBallot,
    BallotError,
    handle,
    is_empty,
)
from peerprofile.protocol.absentee.calendar import Calendar
from peerprofile.protocol.absentee.patches import make_patch
from peerprofile.protocol.absentee.roster import Member, Roster
from peerprofile.protocol.overlap import Overlap
from peerprofile.taste.ballots import Ballot


class BallotBox:
    """Holds the newest ballot of each member, and ours too, so that ours travels like any other.

    When it is full, the members known longest keep their places, and the other places go to the
    most similar. So a flood of new keys can push out no friend.
    """

    def __init__(self, ours: bytes, roster: Roster, calendar: Calendar) -> None:
        self._ours = handle(ours)
        self._roster = roster
        self._calendar = calendar
        self.ballots: dict[bytes, AbsenteeBallot] = {}  # by handle
        self.patches: dict[bytes, bytes] = {}  # to each from the one before, in memory alone
        # The number of the change that brought each ballot, oldest first.
        self._log: dict[bytes, int] = {}
        self.changes = 0
        self.unsaved: set[bytes] = set()  # the handles whose ballots have come or gone
        self._summary = 0
        self._bytes = 0
        self._with_likes: set[bytes] = set()
        self._blocked: frozenset[bytes] = frozenset()
        self._overlap = Overlap(Ballot.of(()))
        self._similarities: dict[bytes, float] = {}
        self._bar = -1.0  # the similarity of the last ballot that had to make room

    @property
    def summary(self) -> bytes:
        """Equal for two boxes that hold the same ballots."""
        return self._summary.to_bytes(8)

    @property
    def has_room(self) -> bool:
        full = len(self._with_likes) >= limits.KEPT_BALLOTS
        return not full and self._bytes + limits.ABSENTEE_BYTES <= limits.KEPT_BYTES

    def votes(self) -> list[AbsenteeBallot]:
        """The other members' ballots that hold any likes."""
        return [self.ballots[key] for key in sorted(self._with_likes)]

    def vote_of(self, peer: bytes) -> AbsenteeBallot | None:
        return self.ballots[key] if (key := handle(peer)) in self._with_likes else None

    def since(self, change: int) -> Iterator[AbsenteeBallot]:
        """The ballots that came after the change of this number, newest first."""
        for key in reversed(self._log):
            if self._log[key] <= change:
                return
            yield self.ballots[key]

    def compare_with(self, overlap: Overlap) -> None:
        """Judge similarity by these likes of ours from now on."""
        self._overlap, self._similarities, self._bar = overlap, {}, -1.0

    def similarity(self, ballot: AbsenteeBallot) -> float:
        if (key := handle(ballot.owner)) not in self._similarities:
            self._similarities[key] = self._overlap.similarity(ballot)
        return self._similarities[key]

    def without_stale(self, stamps: list[bytes]) -> list[bytes]:
        """Leaves out those whose ballots we hold, or have dropped and have no room for."""
        members, held, has_room = self._roster.members, self.ballots, self.has_room
        return [
            stamp
            for stamp in stamps
            if not (member := members.get(key := stamp[:HANDLE_BYTES]))
            or member.mark != stamp
            or (key not in held and (has_room or is_empty(stamp)))
        ]

    def wants(self, stamp: bytes) -> bool:
        """Whether to fetch the ballot of this stamp, even if its owner's taste is far from ours."""
        if (key := handle(stamp)) in self._blocked:
            return False
        if not (member := self._roster.members.get(key)):
            return (self.has_room or is_empty(stamp)) and not self._roster.is_full
        if key in self.ballots:
            return stamp > member.mark
        return stamp >= member.mark and (self.has_room or is_empty(stamp))

    def take(self, ballot: AbsenteeBallot, *, trim: bool = True) -> None:
        """Keep another member's ballot, if there is a place for it. Raises BallotError.

        A caller with many ballots saves time by trimming once, after the last.
        """
        key, calendar = handle(ballot.owner), self._calendar
        if key in self._blocked:
            raise BallotError("blocked")
        if (member := self._roster.members.get(key)) and ballot.stamp < member.mark:
            raise BallotError("replayed")
        if objection := calendar.objection(ballot.date):
            raise BallotError(objection)
        if key in self.ballots and self.ballots[key].stamp == ballot.stamp:
            return
        is_stranger, member = not member, member or self._enrol(ballot.owner)
        if member.mark != ballot.stamp:
            member.mark, self._roster.changed = ballot.stamp, True
            if not calendar.is_wrong:
                member.heard = max(member.heard, min(ballot.date, calendar.now()))
            if ballot.size or ballot.name:  # a withdrawal leaves us the name that we knew
                self._roster.rename(member, ballot.name)
        is_full = len(self._with_likes) >= limits.KEPT_BALLOTS
        if (
            is_stranger
            and is_full
            and ballot.size
            and self._overlap.similarity(ballot) <= self._bar
        ):
            return  # it would be the first to go
        earlier = self.ballots.get(key)
        self.put(ballot)
        if earlier and len(patch := make_patch(earlier, ballot)) < len(ballot.signed) // 4:
            self.patches[key] = patch
        if trim:
            self.trim()

    def trim(self) -> None:
        """Drop the least wanted ballots until the rest fit."""
        if self._is_overfull():
            for key in self._least_wanted_first():
                self._bar = self._similarities.get(key, self._bar)
                self.drop(key)
                if not self._is_overfull():
                    return

    def put(self, ballot: AbsenteeBallot) -> None:
        self.drop(key := handle(ballot.owner))
        self.changes += 1
        self.ballots[key], self._log[key] = ballot, self.changes
        self._account(ballot, 1)
        if ballot.size and key != self._ours:
            self._with_likes.add(key)

    def drop(self, key: bytes) -> None:
        """The member's mark stays, so that an older ballot cannot take this one's place."""
        if ballot := self.ballots.pop(key, None):
            del self._log[key]
            self._account(ballot, -1)
            self._with_likes.discard(key)
            self._similarities.pop(key, None)
            self.patches.pop(key, None)

    def block(self, peers: frozenset[bytes]) -> None:
        self._blocked = frozenset(map(handle, peers))
        for key in self._blocked - {self._ours}:
            self.drop(key)

    def expire(self) -> None:
        if self._calendar.is_wrong:
            return
        for key, ballot in list(self.ballots.items()):
            if self._calendar.objection(ballot.date):
                self.drop(key)
        self._roster.forget_the_long_gone(self._calendar.now())

    def _account(self, ballot: AbsenteeBallot, sign: int) -> None:
        self._summary ^= int.from_bytes(blake2b(ballot.stamp, digest_size=8).digest())
        self._bytes += sign * len(ballot.signed)
        if (key := handle(ballot.owner)) != self._ours:
            self.unsaved.add(key)

    def _enrol(self, peer: bytes) -> Member:
        """In a full roster, the newest member whose likes we do not keep makes room."""
        members = self._roster.members
        if self._roster.is_full:
            self.drop(newest := next(k for k in reversed(members) if k not in self._with_likes))
            del members[newest]
        return self._roster.enrol(peer)

    def _is_overfull(self) -> bool:
        return len(self._with_likes) > limits.KEPT_BALLOTS or self._bytes > limits.KEPT_BYTES

    def _least_wanted_first(self) -> list[bytes]:
        ballots, known = self.ballots, self._similarities
        by_seniority = list(filter(ballots.__contains__, self._roster.members))
        seniors, others = (
            by_seniority[: limits.SENIOR_BALLOTS],
            by_seniority[limits.SENIOR_BALLOTS :],
        )
        contested = filter(self._with_likes.__contains__, reversed(others))
        for key in self._with_likes - known.keys():
            self.similarity(ballots[key])
        # The seniors go too, if they alone take too many bytes.
        return sorted(contested, key=known.__getitem__) + seniors[::-1]
