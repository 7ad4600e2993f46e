"""A peer as its folder has it, for answering with no daemon. Nothing here writes or dials."""

import time
from collections.abc import Sequence
from random import Random
from typing import Any

from nacl.signing import SigningKey

from peerprofile.crowd.storage import Crowds
from peerprofile.daemon import members
from peerprofile.daemon.companions import accompanied, as_voter, find_members, including
from peerprofile.daemon.config.layers import configure
from peerprofile.daemon.state.ballot_keeping import BallotKeeper
from peerprofile.daemon.state.library_cache import LibraryCache
from peerprofile.daemon.state.saved_state import SavedState
from peerprofile.errors import NotRunningError
from peerprofile.net import keys
from peerprofile.protocol.absentee.carrier import Keeping
from peerprofile.protocol.pace import Pace
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.poll import Poll
from peerprofile.recommender.answer import Recommender
from peerprofile.recommender.choosing.library import Library
from peerprofile.recommender.history import History
from peerprofile.recommender.query import Query
from peerprofile.recommender.turnout import Turnout, Voter
from peerprofile.store import ratings
from peerprofile.store.ballots import BallotFiles
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item


class OfflinePeer:
    """The same `Peer` and `Poll` as a daemon's, but with nobody to ask."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._settings = configure(folder).settings
        self._crowds = Crowds(folder.path)
        self._recommender = Recommender(crowds=self._crowds)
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
        readable, faults = self._crowds.open()
        has_crowd = query.source == "crowd" or (query.source == "all" and readable)
        if not (turnout.keeps_ballots or has_crowd):
            instead = "" if readable else " `peerprofile crowd add ml-latest-small` needs neither."
            raise NotRunningError(
                f"No daemon is running on {self._folder.path}, and no friend's ballot is kept "
                "there yet. Start one with `peerprofile run`."
                + next((f" {fault}" for fault in faults.values()), instead)
            )
        turnout = self._accompanied(turnout, query.companions)
        return self._recommender.answer(query, self._history(), turnout, self._library())

    def fit(
        self, items: Sequence[Item], companions: Sequence[str] = ()
    ) -> list[dict[str, Any] | None]:
        """An entry for each item, scored for the person and these members, if anyone likes it."""
        query = Query(companions=companions)
        turnout = self._accompanied(self._turnout(query), query.companions)
        return self._recommender.fit(items, self._history(), turnout, self._library())

    def friend(self, name: str) -> dict[str, Any]:
        [member] = find_members(self._peer, [name])
        voter = self._voter(member)
        turnout = including(self._turnout(Query()), [voter])
        view = self._recommender.friend(voter, self._history(), turnout, self._library())
        return {"id": member.hex()} | view

    def genres(self, kind: str | None = None) -> list[dict[str, Any]]:
        return self._recommender.genres(self._library(), Query(kind=kind).kind)

    def peers(self) -> list[dict[str, Any]]:
        if not self._peer:
            return []
        return members.describe(self._peer, 0, self._settings.voters, away_too=True)

    def names(self) -> dict[bytes, str]:
        """The label of each member that has a name, blocked ones too."""
        return self._peer.carrier.roster.labels() if self._peer else {}

    def _history(self) -> History:
        return History(self._ratings, self._settings.like)

    def _library(self) -> Library:
        if not self._folder.store.exists():
            return Library()
        with open_store(self._folder, check=False) as db:
            return LibraryCache(self._folder).read(db)

    def _voter(self, member: bytes) -> Voter:
        assert self._peer, "without one, no member is found"
        return as_voter(self._peer, member)

    def _accompanied(self, turnout: Turnout, names: Sequence[str]) -> Turnout:
        return accompanied(turnout, list(map(self._voter, find_members(self._peer, names))))

    def _turnout(self, query: Query) -> Turnout:
        if not self._peer:
            return Turnout([], 0, query.radius or 0, False, "offline")
        poll = Poll(self._peer, 0, query.voters_or(self._settings.voters), query.radius)
        poll.advance(0)
        return members.turnout(self._peer, poll, "offline")
