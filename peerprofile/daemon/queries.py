"""A running peer's queries: it polls the swarm, and hands what came back to the recommender."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from peerprofile import limits, system
from peerprofile.crowd.catalogue import Catalogue
from peerprofile.daemon import companions
from peerprofile.daemon.config.settings import Settings
from peerprofile.daemon.node import Node
from peerprofile.daemon.state.library_cache import LibraryCache
from peerprofile.daemon.state.ratings_cache import RatingsCache
from peerprofile.protocol.messages import Request, Vote, VoteRequest
from peerprofile.recommender.answer import Recommender
from peerprofile.recommender.choosing.library import Library
from peerprofile.recommender.query import Query
from peerprofile.recommender.turnout import NOBODY, Turnout, Voter
from peerprofile.taste.items import Item

Json = dict[str, Any]


@dataclass(frozen=True)
class Asking:
    """One query's view of the daemon. It holds on to one swarm, since the peer may move meanwhile.

    `OfflinePeer` has the same methods, for when no daemon runs.
    """

    node: Node
    recommender: Recommender
    settings: Settings
    ratings: RatingsCache
    library: LibraryCache
    reload: Callable[[], Awaitable[None]]

    async def recommend(self, query: Query) -> Json:
        library = await self._read()
        turnout = await self._poll(query)
        answer = self.recommender.answer(query, self.ratings.history, turnout, library)
        system.return_free_memory()
        return answer

    async def fit(self, items: Sequence[Item], companions: Sequence[str] = ()) -> list[Json | None]:
        """An entry for each item, scored for the person and these members, if anyone likes it."""
        library = await self._read()
        turnout = await self._poll(Query(companions=companions))
        return self.recommender.fit(items, self.ratings.history, turnout, library)

    async def friend(self, name: str) -> Json:
        library = await self._read()
        [member] = companions.find_members(self.node.peer, [name])
        voter = await self._voter(member, turnout := await self._poll(Query()))
        turnout = companions.including(turnout, [voter])
        view = self.recommender.friend(voter, self.ratings.history, turnout, library)
        return {"id": member.hex()} | view

    async def genres(self, kind: str | None = None) -> list[Json]:
        return self.recommender.genres(await self._read(), Query(kind=kind).kind)

    async def _read(self) -> Library:
        await self.reload()
        return await self.ratings.use(self.library.read)

    async def _poll(self, query: Query) -> Turnout:
        members = companions.find_members(self.node.peer, query.companions)
        turnout, voters = NOBODY, query.voters_or(self.settings.voters)
        if query.source != "crowd":
            turnout = await self.node.poll(voters, query.radius, self.settings.deadline)
        found = await asyncio.gather(*(self._voter(member, turnout) for member in members))
        return companions.accompanied(turnout, found)

    async def _voter(self, member: bytes, turnout: Turnout) -> Voter:
        """A member whom the poll passed over is asked now, unless their kept ballot is current."""
        peer, live = self.node.peer, None
        if voter := companions.counted(peer, member, turnout):
            return voter
        known, kept = peer.table.peers.get(member), peer.carrier.box.vote_of(member)
        if known and not (kept and kept.version == known.record.likes.ballot):
            request = Request(known.record, VoteRequest(peer.profile, b""))
            with suppress(TimeoutError):
                async with asyncio.timeout(self.settings.deadline / limits.POLL_WAVES):
                    answer = await self.node.exchange(request)
                    live = answer[1].ballot if answer and isinstance(answer[1], Vote) else None
        return companions.as_voter(peer, member, live)


async def search(data: Path, text: str, n: int = Query.n) -> list[Json]:
    """The listings in a data folder's crowds that a person may mean by this text."""
    most = Query(n=n).n  # which checks it
    found = await asyncio.to_thread(lambda: Catalogue.of(data).suggest(text, most))
    return [listing.to_json() for listing in found]
