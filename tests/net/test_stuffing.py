"""A member that says more than its share, over real sockets."""

from contextlib import asynccontextmanager

import pytest

from peerprofile import limits
from peerprofile.recommender.query import Query
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.items import Item
from tests.support.daemons import knows, until
from tests.support.sockets import ask, member_of, mock, ok
from tests.support.wire import PING

HEAT, ALIEN = {"Heat (1995)": 5}, {"Alien (1979)": 5}
JUNK = Item.parse("Junk (2000)")


def vote(items):
    parts = [Ballot.of([item]) for item in items]
    packed = [b"".join(getattr(p, name) for p in parts) for name in ("kinds", "counts", "keys")]
    return PING | {"kind": "vote", "ballot": [*packed, [part.items[0] for part in parts]]}


@pytest.fixture
async def asker(daemons):
    asker = await daemons.start("asker", HEAT, round=600)
    honest = [await daemons.start(name, HEAT | ALIEN, asker, round=600) for name in "ab"]
    await until(lambda: knows(asker, *honest))
    return asker


@asynccontextmanager
async def stuffer(asker, items):
    async def respond(request, writer):
        writer.write(ok(member.answer(request, vote(items))))

    async with mock(respond) as address:
        member = member_of(asker, [address, f"localhost:{address.port}"])
        await ask(member, asker, PING)
        yield member


async def votes(asker, rank):
    answer = await asker.recommend(Query(rank=rank))
    return answer["voters"], [(item["item"], item["votes"]) for item in answer["items"]]


async def test_a_key_has_one_vote_however_it_repeats_itself(asker):
    spellings = [JUNK.also(aliases=[f"Alias {n}"]) for n in range(100)] + [JUNK] * 155
    async with stuffer(asker, [Item.parse("Heat (1995)"), *spellings]) as member:
        for _ in range(3):
            assert (await ask(member, asker, vote([JUNK])))["kind"] == "refusal"  # unasked
        for rank in ("votes", "ridge"):
            assert await votes(asker, rank) == (3, [("Alien (1979)", 2), ("Junk (2000)", 1)])


async def test_a_ballot_that_is_too_long_is_not_counted(asker):
    items = [Item.parse(f"Junk {n} (2000)") for n in range(limits.SHARED_LIKES + 1)]
    async with stuffer(asker, items):
        assert await votes(asker, "votes") == (2, [("Alien (1979)", 2)])
    assert asker.status()["failures"]["invalid"]


async def test_a_flood_of_dial_backs_makes_few_requests(daemons, monkeypatch):
    monkeypatch.setattr(limits, "REQUESTS_A_SECOND", 1e-6)
    daemon, hellos = await daemons.start("a", round=600), []

    async def respond(request, writer):
        hellos.append(request)
        writer.write(ok(b""))

    async with mock(respond) as address:
        member, question = member_of(daemon), {"kind": "dialback", "addresses": [str(address)] * 99}
        answers = [(await ask(member, daemon, question))["kind"] for _ in range(20)]
    assert answers == ["dialback"] * 5 + ["refusal"] * 15
    assert len(hellos) == 5 * limits.ADDRESSES
