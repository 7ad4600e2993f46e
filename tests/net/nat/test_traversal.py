"""Who is asked to dial back, what is believed, and what happens after a sleep."""

import asyncio
import time
from types import SimpleNamespace

import pytest
from nacl.signing import SigningKey

from peerprofile.net import wake
from peerprofile.net.nat import traversal
from peerprofile.net.nat.dialback import Verdict
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.records import sign_record
from tests.support.daemons import knows, until
from tests.support.sockets import closed_port

HEAT = {"Heat (1995)": 5}


async def test_it_takes_three_failed_dial_backs_to_demote_a_relay(daemons, monkeypatch):
    other = await daemons.start("other")
    relay = await daemons.open("relay", join=other)
    await until(lambda: knows(relay, other))
    nat, transport = relay.node.nat, relay.node.transport

    async def check():
        if await nat._check():
            await nat._arrange()
        return transport.advertiser.reachability

    async def fails(client, advertiser, member):
        return Verdict(member.id, None, [])

    assert await check() == "direct"
    async with closed_port() as closed:
        hidden = await daemons.start("hidden", join=relay, advertise=str(closed))
        await until(lambda: hidden.node.peer.id in transport.relay.attached)
        for _ in range(2):  # a success in between starts the count again
            with monkeypatch.context() as patch:
                patch.setattr(traversal, "ask_to_dial_back", _only_for(transport, fails))
                assert [await check(), await check()] == ["direct", "direct"]
            assert hidden.node.peer.id in transport.relay.attached
            assert await check() == "direct"
        monkeypatch.setattr(traversal, "ask_to_dial_back", _only_for(transport, fails))
        assert [await check() for _ in range(3)] == ["direct", "direct", "relayed"]
        await nat.relays.close()


async def test_a_routine_check_asks_one_witness_and_then_only_the_other(daemons, monkeypatch):
    ann = await daemons.start("ann")
    ben = await daemons.start("ben", join=ann)
    cat = await daemons.open("cat", join=ann)
    await until(lambda: knows(cat, ann) and knows(cat, ben))
    nat, transport, asked = cat.node.nat, cat.node.transport, []
    assert await nat._check()
    reached = list(transport.advertiser.reached)

    async def witness(client, advertiser, member):
        asked.append(member.id)
        return Verdict(member.id, None, reached)

    monkeypatch.setattr(traversal, "ask_to_dial_back", _only_for(transport, witness))
    assert await nat._check(is_routine=True) and len(asked) == 1
    asked.clear()
    reached.clear()
    await nat._check(is_routine=True)
    assert sorted(asked) == sorted(daemon.node.peer.id for daemon in (ann, ben))


async def test_it_stops_though_a_relay_is_lost_at_that_very_moment(daemons):
    ann = await daemons.open("ann")
    nat = ann.node.nat
    running = asyncio.create_task(nat._stay_reachable(600))
    await until(lambda: nat._due._waiters)
    nat._relay_lost()
    await asyncio.sleep(0)
    running.cancel()
    await asyncio.wait([running], timeout=5)
    assert running.cancelled()


def _only_for(transport, fake, real=traversal.ask_to_dial_back):
    return lambda client, *rest: (fake if client is transport.client else real)(client, *rest)


@pytest.mark.parametrize(
    ("ours", "theirs", "helps"),
    [
        ("192.168.1.3", "203.0.113.2", True),
        ("100.101.102.103", "203.0.113.2", True),  # a tailnet
        ("fd7a:115c:a1e0::1", "films.example", True),
        ("2001:db8::3", "203.0.113.2", True),  # for friends with no IPv6
        ("192.168.1.3", "192.168.1.2", False),
        ("100.101.102.103", "100.64.0.9", False),
        ("203.0.113.3", "203.0.113.2", False),
    ],
)
async def test_a_relay_is_wanted_if_it_can_be_dialled_more_widely(daemons, ours, theirs, helps):
    ann = await daemons.open("ann")
    member = sign_record(SigningKey.generate(), 1, bytes(12), [Address(theirs, 7700)])
    ann.node.transport.advertiser.confirmed = lambda: [Address(ours, 7700)]
    assert traversal.NatTraversal(ann.node.transport, lambda: [member]).needs_relay() == helps


@pytest.mark.parametrize(
    ("wall", "monotonic", "missed"),
    [(3, 3, None), (9, 9, None), (-3600, 3, None), (3603, 3, 3600), (3603, 3603, 0)],
)
def test_a_sleep_shows_on_either_clock(monkeypatch, wall, monotonic, missed):
    clock = SimpleNamespace(time=lambda: 0, monotonic=lambda: 0)
    monkeypatch.setattr(wake, "time", clock)
    detector = wake.SleepDetector()
    clock.time, clock.monotonic = lambda: wall, lambda: monotonic
    assert detector.missed(3) == missed
    assert detector.missed(3) is None


async def test_a_peer_that_wakes_reconnects_at_once(daemons, monkeypatch):
    ann = await daemons.open("ann", HEAT)
    ben = await daemons.open("ben", HEAT, join=ann)
    await until(lambda: knows(ann, ben))
    await ann.node.round()
    await ben.node.round()
    peer, [link] = ben.node.peer, ben.node.peer.links.all.values()
    # As after a night: Ben has settled, and Ann has long given him up. Nobody runs a round.
    peer.pace.pause, link.leased_until = 75, time.monotonic() + 600
    stale = ben.site.http_client._kept
    ben.node.bootstrap.outcomes = {}
    ben.node.tasks.supervise(lambda: ben.node.nat.run(0.05))
    await until(lambda: ben.status()["reachability"] == "direct")
    await until(lambda: not ann.node._exchanges and not ben.node._exchanges)
    ann.node.peer.table.forget(peer.id)
    assert not knows(ann, ben)

    night = SimpleNamespace(time=lambda: time.time() + 8 * 3600, monotonic=time.monotonic)
    monkeypatch.setattr(wake, "time", night)
    await until(lambda: knows(ann, ben), 30)
    assert stale.closed and peer.pace.pause == peer.pace.quickest
    assert link.leased_until < time.monotonic()
