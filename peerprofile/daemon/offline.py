"""A peer as its folder has it, for answering with no daemon. Nothing here writes or dials."""

import time
from random import Random
from typing import Any

from nacl.signing import SigningKey

from peerprofile.crowd.storage import Crowds
from peerprofile.daemon import members
from peerprofile.daemon.config.layers import configure
from peerprofile.daemon.state.ballot_keeping import BallotKeeper
from peerprofile.daemon.state.saved_state import SavedState
from peerprofile.errors import NotRunningError
from peerprofile.net import keys
from peerprofile.protocol.absentee.carrier import Keeping
from peerprofile.protocol.pace import Pace
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.poll import Poll
from peerprofile.recommender.answer import Recommender, Turnout
from peerprofile.recommender.history import History
from peerprofile.recommender.query import Query
from peerprofile.store import ratings
from peerprofile.store.ballots import BallotFiles
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder


class OfflinePeer:
    """The same `Peer` and `Poll` as a daemon's, but with nobody to ask."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._settings = configure(folder).settings
        saved, self._ratings = SavedState.read_if_any(folder), []
        if folder.store.exists():
            with open_store(folder, check=False) as db:  # reading the state has checked it
                self._ratings = ratings.load(db)
        self._peer: Peer | None = None
        if saved.swarm and folder.key.exists():
            key, secret = keys.load_key(folder), saved.swarm.secret
            keeping = Keeping(SigningKey(key), keys.swarm_id(secret), time.time)
            self._peer = peer = Peer(keeping, saved.swarm.swarm, Random(0), Pace())
            peer.share(0, keys.sharing(key, secret, self._settings.like).likes(self._ratings))
            peer.block(0, saved.blocked)
            BallotKeeper(peer.carrier, BallotFiles(folder)).load()

    def recommend(self, query: Query) -> dict[str, Any]:
        """Raises NotRunningError if there is nothing to rank."""
        turnout = self._turnout(query)
        crowds = Crowds(self._folder.path)
        readable, faults = crowds.open()
        has_crowd = query.source == "crowd" or (query.source == "all" and readable)
        if not (turnout.keeps_ballots or has_crowd):
            instead = "" if readable else " `peerprofile crowd add ml-latest-small` needs neither."
            raise NotRunningError(
                f"No daemon is running on {self._folder.path}, and no friend's ballot is kept "
                "there yet. Start one with `peerprofile run`."
                + next((f" {fault}" for fault in faults.values()), instead)
            )
        history = History(self._ratings, self._settings.like)
        return Recommender(crowds=crowds).answer(query, history, turnout)

    def peers(self) -> list[dict[str, Any]]:
        if not self._peer:
            return []
        return members.describe(self._peer, 0, self._settings.voters, away_too=True)

    def names(self) -> dict[bytes, str]:
        """The label of each member that has a name, blocked ones too."""
        return self._peer.carrier.roster.labels() if self._peer else {}

    def _turnout(self, query: Query) -> Turnout:
        if not self._peer:
            return Turnout([], 0, query.radius or 0, False, "offline")
        poll = Poll(self._peer, 0, query.voters_or(self._settings.voters), query.radius)
        poll.advance(0)
        return members.turnout(self._peer, poll, "offline")
