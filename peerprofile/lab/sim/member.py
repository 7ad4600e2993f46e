"""One person in a simulated swarm."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random

from nacl.signing import SigningKey

from peerprofile.protocol.messages import Message
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.records import PeerRecord
from peerprofile.taste.ratings import Rating
from peerprofile.taste.sharing import Sharing

Letter = tuple[PeerRecord, Message]


@dataclass(eq=False, slots=True)
class Member:
    """Their peer, their ratings, and what the observer counts."""

    number: int  # in the order of joining
    user: str
    peer: Peer
    key: SigningKey
    record: PeerRecord
    ratings: Sequence[Rating]
    sharing: Sharing
    inviter: "Member | None"
    # Draws its pauses, delays and losses, so that they do not depend on who shares its shard.
    chance: Random
    joined: bool = False
    up: bool = True
    side: int = 0  # members on different sides of a partition cannot reach each other
    # To play a liar: gives the record and the message that another member gets instead.
    lie: Callable[["Member", "Member", Message], Letter] | None = None
    traffic: int = 0  # bytes of messages, sent and received
    messages: int = 0
    unanswered: int = 0  # requests that reached nobody
