"""What a peer remembers of each member, whether or not it holds their ballot."""

from dataclasses import dataclass

from peerprofile import limits
from peerprofile.protocol.absentee.ballot import handle
from peerprofile.taste.names import labels, likeness

# A member who has not been heard of for this long is forgotten. Their ballots expired long before.
_FORGOTTEN_SECONDS = 365 * 86_400


@dataclass(slots=True)
class Member:
    """One member. `mark` is the newest stamp seen of theirs, below which no ballot is taken."""

    id: bytes
    mark: bytes = b""
    name: str = ""
    named: int = 0  # the turn at which they took their name, which says who had it first
    heard: int = 0  # the date of their newest ballot, or of our last exchange if that is later


class Roster:
    """The members by handle, in the order in which they became known."""

    def __init__(self) -> None:
        self.members: dict[bytes, Member] = {}
        self.turn = 0  # grows with each message, so names that came together are equally old
        self.changed = False

    @property
    def is_full(self) -> bool:
        return len(self.members) >= limits.MEMBERS

    def enrol(self, peer: bytes) -> Member:
        """Add a member. The caller has seen to it that there is room."""
        self.changed = True
        member = self.members[handle(peer)] = Member(peer)
        return member

    def rename(self, member: Member, name: str) -> None:
        if name != member.name:
            if likeness(name) != likeness(member.name):
                member.named = self.turn
            member.name, self.changed = name, True

    def forget_the_long_gone(self, today: int) -> None:
        for key, member in list(self.members.items()):
            if member.heard and member.heard + _FORGOTTEN_SECONDS < today:
                del self.members[key]
                self.changed = True

    def labels(self) -> dict[bytes, str]:
        """What to call each member that has a name, by id."""
        return labels([(m.id, m.name, m.named) for m in self.members.values() if m.name])
