"""The ballot box: the absentee ballots that a peer keeps, and the rules for taking one in."""

from collections.abc import Iterable, Sequence
from itertools import filterfalse, islice, takewhile
from typing import NamedTuple

from peerprofile import limits
from peerprofile.protocol.absentee.ballot import HANDLE_BYTES, AbsenteeBallot, handle, is_empty
from peerprofile.protocol.absentee.calendar import Calendar, objection
from peerprofile.protocol.absentee.patches import make_patch
from peerprofile.protocol.absentee.roster import Member, Roster
from peerprofile.protocol.overlap import Overlap
from peerprofile.taste.ballots import Ballot


class News(NamedTuple):
    """The stamps that may be worth fetching, in the order that they were listed."""

    updates: list[bytes]  # of members that we know, and our own
    strangers: list[bytes]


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
        # For each ballot's stamp, the number of the change that brought it, oldest first.
        self._log: dict[bytes, int] = {}
        self.changes = 0
        self.unsaved: set[bytes] = set()  # the handles whose ballots have come or gone
        self._summary = 0
        self._bytes = 0
        self._with_likes: dict[bytes, AbsenteeBallot] = {}  # the others', in order of arrival
        self._hidden_from_some: set[AbsenteeBallot] = set()
        self._blocked: frozenset[bytes] = frozenset()
        self._overlap = Overlap(Ballot.of(()))
        self._similarities: dict[bytes, float] = {}
        # The similarity of the last ballot that had to make room. A stranger's must beat it, or it
        # would be the next to go, and our cursor would show news where there is none.
        self._bar = -1.0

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
        return [self._with_likes[key] for key in sorted(self._with_likes)]

    def vote_of(self, peer: bytes) -> AbsenteeBallot | None:
        return self._with_likes.get(peer[:HANDLE_BYTES])

    def since(self, change: int, asker: bytes) -> bytes:
        """The stamps that came after the change of this number and that a peer may see.

        The newest come first.
        """
        log = self._log
        stamps: Iterable[bytes] = reversed(log)
        if change:
            stamps = takewhile(lambda stamp: log[stamp] > change, stamps)
        if hidden := {each.stamp for each in self._hidden_from_some if each.is_hidden_from(asker)}:
            stamps = (stamp for stamp in stamps if stamp not in hidden)
        return b"".join(stamps)

    def compare_with(self, overlap: Overlap) -> None:
        """Judge similarity by these likes of ours from now on."""
        self._overlap, self._similarities, self._bar = overlap, {}, -1.0

    def similarities(self) -> dict[bytes, float]:
        """Of the ballots that hold any likes, by handle."""
        if len(self._similarities) < len(self._with_likes):
            new = filterfalse(self._similarities.__contains__, self._with_likes)
            self._similarities |= self._measure([self._with_likes[key] for key in new])
        return self._similarities

    def sift(self, stamps: Iterable[bytes], our_highest: bytes) -> News:
        """Leaves out those whose ballots we hold, have seen replaced, or dropped to make room."""
        members, held, has_room = self._roster.members, self.ballots, self.has_room
        updates, strangers = news = News([], [])
        for stamp in stamps:
            if (key := stamp[:HANDLE_BYTES]) == self._ours:
                if stamp > our_highest:
                    updates.append(stamp)
            elif key in self._blocked:
                continue
            elif (member := members.get(key)) is None:
                strangers.append(stamp)
            elif key in held:
                if stamp > member.mark:
                    updates.append(stamp)
            elif (has_room or is_empty(stamp)) and stamp >= member.mark:
                updates.append(stamp)
        return news

    def take(self, ballots: Sequence[AbsenteeBallot]) -> list[str]:
        """Keep those of other members' ballots that have a place. Gives each refusal's cause."""
        today, members, refusals = self._calendar.today(), self._roster.members, []
        contenders: dict[bytes, float] = {}
        if len(self._with_likes) >= limits.KEPT_BALLOTS:
            contenders = self._measure([b for b in ballots if b.counts and b.handle not in members])
        for ballot in ballots:
            member, earlier = members.get(key := ballot.handle), self.ballots.get(key)
            if key in self._blocked:
                refusals.append("blocked")
            elif member and ballot.stamp < member.mark:
                refusals.append("replayed")
            elif cause := objection(ballot.date, today):
                refusals.append(cause)
            elif not (earlier and earlier.stamp == ballot.stamp):
                self._note(member or self._enrol(ballot.owner), ballot, today)
                if member or contenders.get(key, 1) > self._bar:
                    self._replace(earlier, ballot)
        self._trim()
        return refusals

    def put(self, ballot: AbsenteeBallot) -> None:
        if (key := ballot.handle) in self.ballots:
            self.drop(key)
        self.changes += 1
        self.ballots[key], self._log[ballot.stamp] = ballot, self.changes
        self._account(ballot, 1)
        if ballot.counts and key != self._ours:
            self._with_likes[key] = ballot
        if ballot.hidden_from:
            self._hidden_from_some.add(ballot)

    def drop(self, key: bytes) -> None:
        """The member's mark stays, so that an older ballot cannot take this one's place."""
        if ballot := self.ballots.pop(key, None):
            del self._log[ballot.stamp]
            self._account(ballot, -1)
            self._hidden_from_some.discard(ballot)
            self._with_likes.pop(key, None)
            self._similarities.pop(key, None)
            self.patches.pop(key, None)

    def block(self, peers: frozenset[bytes]) -> None:
        self._blocked = frozenset(map(handle, peers))
        for key in self._blocked - {self._ours}:
            self.drop(key)

    def expire(self) -> None:
        if (today := self._calendar.today()) is None:
            return
        for key in [key for key, ballot in self.ballots.items() if objection(ballot.date, today)]:
            self.drop(key)
        self._roster.forget_the_long_gone(today)

    def _note(self, member: Member, ballot: AbsenteeBallot, today: int | None) -> None:
        """What the roster remembers of a ballot, whether or not it has a place."""
        if member.mark != ballot.stamp:
            member.mark, self._roster.changed = ballot.stamp, True
            if today is not None:
                member.heard = max(member.heard, min(ballot.date, today))
            if ballot.counts or ballot.name:  # a withdrawal leaves us the name that we knew
                self._roster.rename(member, ballot.name)

    def _replace(self, earlier: AbsenteeBallot | None, ballot: AbsenteeBallot) -> None:
        self.put(ballot)
        if earlier and len(patch := make_patch(earlier, ballot)) < len(ballot.signed) // 4:
            self.patches[ballot.handle] = patch

    def _measure(self, ballots: list[AbsenteeBallot]) -> dict[bytes, float]:
        measured = zip(ballots, self._overlap.similarities(ballots), strict=True)
        return {ballot.handle: similarity for ballot, similarity in measured}

    def _account(self, ballot: AbsenteeBallot, sign: int) -> None:
        self._summary ^= ballot.stamp_hash
        self._bytes += sign * len(ballot.signed)
        if ballot.handle != self._ours:
            self.unsaved.add(ballot.handle)

    def _enrol(self, peer: bytes) -> Member:
        """In a full roster, the newest member whose likes we do not keep makes room."""
        members = self._roster.members
        if self._roster.is_full:
            self.drop(newest := next(k for k in reversed(members) if k not in self._with_likes))
            del members[newest]
        return self._roster.enrol(peer)

    def _is_overfull(self) -> bool:
        return len(self._with_likes) > limits.KEPT_BALLOTS or self._bytes > limits.KEPT_BYTES

    def _trim(self) -> None:
        """Drop the least similar ballots, and of equals the latest, until the rest fit."""
        if not self._is_overfull():
            return
        by_seniority = filter(self.ballots.__contains__, self._roster.members)
        seniors = list(islice(by_seniority, limits.SENIOR_BALLOTS))
        similarities = self.similarities()
        contested = filterfalse(set(seniors).__contains__, reversed(self._with_likes))
        # The seniors go too, if they alone take too many bytes.
        for key in sorted(contested, key=similarities.__getitem__) + seniors[::-1]:
            self._bar = similarities.get(key, self._bar)
            self.drop(key)
            if not self._is_overfull():
                return
