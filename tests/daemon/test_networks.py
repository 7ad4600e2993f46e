"""Faults of real networks that other gossip daemons have shipped with."""

import asyncio
import shutil
import socket
import time

import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.net import keys
from peerprofile.net.discovery.invites import Invite
from peerprofile.net.envelopes import Sealer
from peerprofile.net.nat.advertise import Advertiser
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.recommender.advice import WRONG_CLOCK
from peerprofile.recommender.query import Query
from tests.support.daemons import knows, recommended, until
from tests.support.sockets import closed_port, member_of, needs_ipv6, open_files, post, record

SECRET = "the secret of the tests"
HEAT, ALIEN = {"Heat (1995)": 5}, {"Alien (1979)": 5}


def outcome(daemon):
    return daemon.status()["seeds"][0]["outcome"]


async def test_a_seed_that_is_not_up_yet_is_tried_until_it_is(daemons):
    async with closed_port() as seed:
        ben = await daemons.start("ben", join=seed, secret=SECRET)
        assert (ben.status()["state"], outcome(ben)) == ("alone", "unreachable")
        await daemons.start("ann", HEAT, listen=str(seed), secret=SECRET, dimensions=4)
    await until(lambda: ben.status()["known"] and outcome(ben) != "untried")
    assert (outcome(ben), ben.status()["dimensions"]) == ("answered", 4)
    assert await recommended(ben) == set(HEAT)


async def test_a_seed_is_tried_less_and_less_often(daemons, monkeypatch):
    async with closed_port() as seed:
        ben = await daemons.start("ben", join=seed, secret=SECRET)
        await ben.node.tasks.close()
        pauses = []

        async def sleep(seconds):
            pauses.append(seconds)
            if len(pauses) == 12:
                ben.node.bootstrap.outcomes = {}

        with monkeypatch.context() as patch:
            patch.setattr(asyncio, "sleep", sleep)
            await ben.node.bootstrap.run(1, lambda: True)
    assert pauses == sorted(pauses) and (pauses[0], pauses[-1]) == (1, 30)


@pytest.mark.parametrize("wildcard", ["0.0.0.0", "::"])
def test_a_wildcard_is_never_advertised_and_the_address_seen_is_learnt(wildcard):
    sealer = Sealer(bytes(32), SECRET, SwarmSettings(), 1)
    advertiser, seen = (
        Advertiser(sealer, Address(wildcard, 7700), None),
        Address("203.0.113.9", 7700),
    )
    advertiser.talking_to("203.0.113.1")
    advertiser.seen_as(seen.host)
    assert seen in advertiser.candidates() and seen not in sealer.record.addresses
    advertiser.reached = [seen]
    advertiser.publish()
    assert sealer.record.addresses[0] == seen
    assert not any(a.is_wildcard for a in (*sealer.record.addresses, *advertiser.for_invite()))


async def test_advertise_overrides_what_is_listened_on(daemons):
    ann = await daemons.start("ann", advertise="localhost:9")
    assert ann.invite().addresses == record(ann).addresses == (Address("localhost", 9),)


async def test_a_name_is_resolved_again_and_every_record_is_used(daemons, monkeypatch):
    ann, records = await daemons.start("ann", HEAT, secret=SECRET), []

    async def getaddrinfo(host, port, **options):
        assert host == "peers.example"
        if not records:
            raise socket.gaierror(socket.EAI_NONAME, "not yet")
        return [(socket.AF_INET, socket.SOCK_STREAM, 6, "", (found, port)) for found in records]

    monkeypatch.setattr(asyncio.get_running_loop(), "getaddrinfo", getaddrinfo)
    ben = await daemons.start("ben", join=f"peers.example:{ann.site.listening.port}", secret=SECRET)
    assert outcome(ben) == "unresolved"
    records += ["127.0.0.2", "127.0.0.1"]  # Ann is at the second alone
    await until(lambda: knows(ben, ann))


@needs_ipv6
async def test_an_ipv6_literal_works_wherever_an_address_does(daemons):
    ann = await daemons.start("ann", HEAT, listen="[::1]:0", api="[::1]:0", secret=SECRET)
    address = f"[::1]:{ann.site.listening.port}"
    await daemons.stop(ann)
    ann = await daemons.start("ann", listen="[::1]:0", api="[::1]:0", advertise=address)
    assert str(Invite.parse(str(ann.invite())).addresses[0]) == address
    assert ann.api.startswith("http://[::1]:")
    for name, join in (("ben", address), ("cat", ann)):
        assert await recommended(await daemons.start(name, join=join, secret=SECRET)) == set(HEAT)


async def test_the_key_is_the_identity_and_the_address_a_hint(daemons):
    ann = await daemons.start("ann", round=600)
    ben = await daemons.start("ben", HEAT, join=ann, round=600)
    await until(lambda: knows(ann, ben))
    ben.node.peer.leave = list  # as if killed: it says no goodbye
    await daemons.stop(ben)

    secret = ann.node.membership.secret
    cat = await daemons.start("cat", ALIEN, listen=str(ben.site.listening), secret=secret)
    answer = await ann.recommend(Query())  # Cat's ballot is not taken for Ben's
    assert answer["voters"] == 0 and {item["item"] for item in answer["items"]} <= set(HEAT)
    assert "another peer" in ann.status()["failures"]
    moved = await daemons.start("ben")
    assert moved.site.listening != cat.site.listening
    await until(lambda: [m.addresses for m in ann.node.members()] == [(moved.site.listening,)])
    assert (await ann.recommend(Query()))["voters"] == 1


async def test_a_recycled_address_does_not_merge_two_swarms(daemons):
    ann = await daemons.start("ann", HEAT)
    ben = await daemons.start("ben", HEAT, join=ann)
    await until(lambda: knows(ann, ben))
    await daemons.stop(ann)
    other = await daemons.start("other", ALIEN, listen=str(ann.site.listening))
    await until(lambda: outcome(ben) == "refused" and other.status()["refused"]["stranger"] > 2)
    await until(lambda: not knows(ben, ann))
    assert other.status()["known"] == ben.status()["known"] == 0
    assert await recommended(ben) == await recommended(other) == set()


async def test_a_folder_in_use_is_locked(daemons):
    ann = await daemons.start("ann", api="127.0.0.1:0")
    with pytest.raises(PeerprofileError, match="already running"):
        await daemons.start("ann", api="127.0.0.1:0")
    assert ann.folder.read(ann.folder.api) == ann.api


@pytest.mark.parametrize("original", ["founder", "joiner"])
async def test_a_cloned_folder_is_warned_of(daemons, original):
    founder = await daemons.start("founder", HEAT)
    joiner = await daemons.start("joiner", HEAT, join=founder)
    await until(lambda: knows(founder, joiner))
    await daemons.stop(first := {"founder": founder, "joiner": joiner}[original])
    shutil.copytree(first.folder.path, daemons.root / "clone")
    twins = [await daemons.start(original), await daemons.start("clone")]
    assert len({keys.load_key(twin.folder) for twin in twins}) == 1
    notices = await until(lambda: [n for twin in twins for n in twin.status()["notices"]])
    assert "copy of the data folder" in notices[0]


async def test_a_restored_folder_is_not_taken_for_a_clone(daemons):
    ann = await daemons.start("ann", HEAT)
    await daemons.stop(await daemons.start("ben", HEAT, join=ann))
    shutil.copytree(daemons.root / "ben", daemons.root / "backup")
    forgotten = []
    for _ in range(3):  # each start takes the serial further ahead of the clock
        ben = await daemons.start("ben")
        forgotten.append(ben.node.transport.sealer.seal_request(None, None))
        await daemons.stop(ben)

    restored = await daemons.start("backup")
    assert record(restored).serial < record(ben).serial
    for request in forgotten:  # as gossip would, these show it its own later records
        await post(restored, request)
    assert not restored.status()["notices"]
    assert record(restored).serial > record(ben).serial


async def test_a_clock_that_steps_back_costs_no_vote_and_seems_no_clone(daemons, monkeypatch):
    ann = await daemons.start("ann", HEAT)
    ben = await daemons.start("ben", HEAT | ALIEN, join=ann)
    await until(lambda: ann.status()["links"])
    await daemons.stop(ben)
    now = time.time
    monkeypatch.setattr(time, "time", lambda: now() - 365 * 86_400)
    moved = await daemons.start("ben", listen="localhost:0")
    assert record(moved).serial > record(ben).serial
    await until(lambda: ann.status()["links"] and moved.status()["links"])
    assert (await ann.recommend(Query()))["voters"] == 1
    assert {*ann.status()["notices"], *moved.status()["notices"]} <= {WRONG_CLOCK}


async def test_open_files_stay_flat_as_peers_come_and_go(daemons):
    ann = await daemons.start("ann", HEAT)
    before = open_files()
    for number in range(8):
        visitor = await daemons.start(f"visitor {number}", HEAT | ALIEN, ann, api="127.0.0.1:0")
        await until(lambda: knows(ann, visitor))  # noqa: B023
        assert await recommended(ann) == set(ALIEN)
        await post(ann, member_of(ann).hello())
        await daemons.stop(visitor)
    await until(lambda: open_files() <= before, 10)  # under the keep-alive, which would hide leaks
