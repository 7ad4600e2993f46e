"""Whether a peer shows everyone the same likes.

A liar would show each peer a copy of that peer's own likes, and so become everyone's best link
and weightiest voter. But a signed record names its peer's fingerprint and ballot, and gossip
passes records on, so such a liar seems to change its likes all the time. An honest peer seems
so only while its person is rating, and a large swarm can do without it for that long.
"""

from peerprofile.protocol.messages import Message, Probe, Refresh, Vote
from peerprofile.protocol.peer_table import PeerTable, Slots
from peerprofile.protocol.records import PeerRecord

# With fewer peers known, everyone counts: friends want to see a new rating at once.
CROWD = 50
# Changes seen, which fade by a half in 23 rounds. One change costs the vote for that long.
_FADING = 0.97
_MOST_FOR_A_VOTE = 0.5
_MOST_FOR_A_LINK = 2.5
_MOST_REMEMBERED = 6


class Steadiness:
    def __init__(self, table: PeerTable) -> None:
        self._table = table
        self._muted: set[bytes] = set()

    def check(self, sender: PeerRecord, message: Message) -> None:
        """Likes other than those that the sender has signed for are a change too."""
        if isinstance(message, Probe | Refresh) and message.fingerprint is not None:
            true = message.fingerprint.version == sender.likes.fingerprint
        elif isinstance(message, Vote) and message.ballot is not None:
            true = message.ballot.version == sender.likes.ballot
        else:
            return
        if not true and (known := self._table.peers.get(sender.id)):
            self._table.changes[known.slot] += 1

    def fade(self) -> set[bytes]:
        """Once a round. Gives the peers that are too unsteady to link to."""
        table, changes = self._table, self._table.changes
        changes *= _FADING if len(table) >= CROWD else 0
        changes.clip(max=_MOST_REMEMBERED, out=changes)
        # One that was muted stays so until it may vote again, or links would flicker.
        self._muted = {
            known.record.id
            for known in table.at((changes > _MOST_FOR_A_VOTE).nonzero()[0])
            if changes[known.slot] > _MOST_FOR_A_LINK or known.record.id in self._muted
        }
        return self._muted

    def voters(self, slots: Slots) -> Slots:
        if len(self._table) < CROWD:
            return slots
        return slots[self._table.changes[slots] <= _MOST_FOR_A_VOTE]

    def may_vote(self, peer: bytes) -> bool:
        table = self._table
        if len(table) < CROWD or not (known := table.peers.get(peer)):
            return True
        return bool(table.changes[known.slot] <= _MOST_FOR_A_VOTE)
