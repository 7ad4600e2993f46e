"""Votes that a repeat query counts without asking again, and telling askers when ours changes."""

from peerprofile.protocol.lru import LruDict
from peerprofile.protocol.records import PeerRecord

# The seconds for which a live vote may be counted again. A voter whose likes change tells those who
# asked within that time, so this is how stale a vote can be if that message is lost.
FRESH_SECONDS = 120


class RecentVotes:
    """Who has lately voted in our polls, and in whose polls we have voted."""

    def __init__(self) -> None:
        self._voters = LruDict[tuple[float, bytes]]()
        self._askers = LruDict[float]()

    def counted(self, now: float, voter: bytes, version: bytes) -> None:
        self._voters[voter] = now, version

    def is_fresh(self, now: float, voter: PeerRecord, version: bytes) -> bool:
        """Whether the voter has just voted with this ballot, and its record still names it."""
        then, counted = self._voters.get(voter.id, (now, None))
        return now - then < FRESH_SECONDS and counted == version == voter.likes.ballot

    def asked_by(self, now: float, asker: bytes) -> None:
        self._askers[asker] = now

    def take_askers(self, now: float) -> list[bytes]:
        """Those who may still count our last vote."""
        askers = [asker for asker, then in self._askers.items() if now - then < FRESH_SECONDS]
        self._askers.clear()
        return askers

    def forget_voters(self) -> None:
        self._voters.clear()
