"""Step 4: gossip that finds the peers whose profiles are nearest to ours."""

from random import Random

from peerprofile import limits
from peerprofile.protocol.contacts import Contact
from peerprofile.protocol.directory import Directory
from peerprofile.protocol.links import Links
from peerprofile.protocol.messages import Entry

TOLD = 12
# We tell of the freshest of this many near the other peer: their profiles are the truest, and
# the dead, who only grow staler, stop being passed on.
_NEAR_THEM = 96
_FRESHEST = 48
# Twice the vicinity, so that silent voters can be replaced.
KEPT_NEAREST = 2 * limits.VOTERS
KEPT_SIMILAR = 100


class Vicinity:
    def __init__(self, directory: Directory, links: Links, random: Random) -> None:
        self._directory = directory
        self._links = links
        self._random = random
        self.trimmed = False  # the swarm is larger than we can know

    def partner(self, ours: bytes) -> Contact | None:
        """The stalest member. Now and then the stalest of all, so that none is left to rot."""
        directory = self._directory
        if not directory:
            return None
        everyone = self._random.random() < 0.25
        slots = directory.slots() if everyone else directory.nearest(ours, limits.VOTERS)
        return directory.at(slots[[directory.heard[slots].argmin()]])[0].contact

    def tell(self, now: float, to: bytes, theirs: bytes) -> tuple[Entry, ...]:
        directory = self._directory
        slots = directory.nearest(theirs, _NEAR_THEM)
        fresh = directory.at(slots[directory.heard[slots].argsort()[-_FRESHEST:]])
        told = self._random.sample(fresh, min(TOLD + 1, len(fresh)))
        return tuple([directory.entry(now, k) for k in told if k.contact.id != to][:TOLD])

    def trim(self, ours: bytes) -> None:
        directory = self._directory
        if len(directory) > limits.KNOWN_PEERS - limits.ENTRIES - 1:  # room for one message
            self.trimmed = True
            nearest = directory.nearest(ours, KEPT_NEAREST).tolist()
            directory.keep(nearest + directory.most_similar(KEPT_SIMILAR).tolist(), self._links.all)
