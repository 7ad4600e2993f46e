"""What peers say to each other. docs/protocol.md gives the bytes; codec.py checks them."""

from dataclasses import dataclass
from typing import NamedTuple

from peerprofile.protocol.records import PeerRecord
from peerprofile.protocol.vectors import Array
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.fingerprint import Fingerprint


class Entry(NamedTuple):
    """Word of a third peer."""

    record: PeerRecord
    age: float  # seconds since it last spoke for itself; passing it on never makes it younger
    profile: bytes
    similarity: float  # to the recipient, in a referral; otherwise 0


class Card(NamedTuple):
    """The sender's ballot box in brief, by which the recipient sees whether it has news."""

    summary: bytes
    cursor: bytes  # stands for the latest change to the box
    stamp: bytes  # of the sender's own absentee ballot, or empty
    name: str | None  # the sender's, unless that ballot gives it


@dataclass(frozen=True, slots=True)
class Message:
    """What every request and answer carries."""

    profile: bytes  # the sender's, as L signed bytes; all zero while it has none


@dataclass(frozen=True, slots=True)
class Ping(Message):
    """Asks whether a peer is there. It is also the answer to Ping, Unlink and Leave."""

    card: Card | None = None


@dataclass(frozen=True, slots=True)
class Probe(Message):
    """Swaps fingerprints, so that both ends can measure their similarity."""

    fingerprint: Fingerprint
    entries: tuple[Entry, ...] = ()  # referrals, in the answer


@dataclass(frozen=True, slots=True)
class Refresh(Message):
    """Swaps coordinates over a link, and renews its lease."""

    have: bytes  # the version of the recipient's fingerprint that the sender holds, or empty
    vector: Array
    degree: float
    lease: float  # seconds for which the sender chooses this link; 0 if it does not
    linked: bool  # false in an answer that turns the link down
    entries: tuple[Entry, ...] = ()  # referrals, in the answer
    fingerprint: Fingerprint | None = None  # left out if the recipient holds it
    card: Card | None = None


@dataclass(frozen=True, slots=True)
class Unlink(Message):
    """The sender no longer chooses this link."""


@dataclass(frozen=True, slots=True)
class Leave(Message):
    """The sender is shutting down."""


@dataclass(frozen=True, slots=True)
class Shuffle(Message):
    """Averages Φ, and swaps members of the random sample."""

    phi: Array
    entries: tuple[Entry, ...] = ()  # from the random peer sample


@dataclass(frozen=True, slots=True)
class Compare(Message):
    """Swaps word of the peers near each other's profile."""

    entries: tuple[Entry, ...] = ()  # peers near the recipient's profile
    card: Card | None = None


@dataclass(frozen=True, slots=True)
class VoteRequest(Message):
    """Asks for the recipient's ballot."""

    have: bytes  # the version of the recipient's ballot that the sender holds, or empty


@dataclass(frozen=True, slots=True)
class Vote(Message):
    """Answers a poll."""

    ballot: Ballot | None = None  # left out if the recipient holds it


@dataclass(frozen=True, slots=True)
class DigestRequest(Message):
    """Asks which absentee ballots have come to the recipient since a cursor."""

    cursor: bytes  # empty for all of them
    card: Card | None = None


@dataclass(frozen=True, slots=True)
class Digest(Message):
    """Lists absentee ballots that the sender holds. It is also the answer to Withdraw."""

    cursor: bytes
    stamps: bytes
    date: int  # the sender's clock


@dataclass(frozen=True, slots=True)
class Fetch(Message):
    """Asks for the absentee ballots of some members."""

    handles: bytes
    stamps: bytes = b""  # of their earlier ballots that the sender holds


@dataclass(frozen=True, slots=True)
class Delivery(Message):
    """Answers Fetch with signed ballots, which the recipient checks one by one."""

    ballots: tuple[bytes, ...]
    handled: int  # how many of the handles, from the first, this answer deals with
    patches: tuple[bytes, ...] = ()  # in place of ballots whose earlier ones the recipient holds


@dataclass(frozen=True, slots=True)
class Withdraw(Message):
    """Hands over the sender's signed withdrawal, since it will not be there to fetch it from."""

    ballots: tuple[bytes, ...]


class Request(NamedTuple):
    """A message for the driver to send."""

    to: PeerRecord
    message: Message


# Each kind of request, and the kind that answers it.
ANSWERS: dict[type[Message], type[Message]] = {
    Ping: Ping,
    Probe: Probe,
    Refresh: Refresh,
    Unlink: Ping,
    Leave: Ping,
    Shuffle: Shuffle,
    Compare: Compare,
    VoteRequest: Vote,
    DigestRequest: Digest,
    Fetch: Delivery,
    Withdraw: Digest,
}
