"""Relays on loopback. A peer that advertises a closed port stands for one behind NAT."""

import base64
import socket

import pytest

from peerprofile import limits
from peerprofile.errors import PeerError
from peerprofile.net.http.client import ExchangeError
from peerprofile.net.nat.relay import RelayBusyError
from peerprofile.protocol.addresses import Address
from peerprofile.recommender.query import Query
from peerprofile.store import state
from tests.support.daemons import knows, until
from tests.support.sockets import http, member_of, post, record, send
from tests.support.wire import PING


@pytest.fixture
def hidden(daemons):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        yield lambda *arguments, **more: daemons.start(*arguments, advertise=address, **more)


async def recommended(daemon):
    return [item["item"] for item in (await daemon.recommend(Query()))["items"]]


async def test_a_relay_cannot_read_what_it_passes_on(daemons, hidden):
    relay = await daemons.start("relay")
    transport, passed = relay.node.transport, []
    forward = transport.relay.forward

    def watch(peer, request, local):
        async def recorded(answer):
            passed.append((request, answer := await answer))
            return answer

        answer = forward(peer, request, local)
        return answer and recorded(answer)

    transport.relay.forward = watch
    ann = await hidden("ann", {"Stalker (1979)": 5}, join=relay)
    bob = await hidden("bob", join=relay)
    await until(lambda: recommended(bob))

    asker, sealer = bob.node.transport.sealer.record, transport.sealer
    asked = [(r, a) for r, a in passed if sealer.open_envelope(r).sender.id == asker.id]
    assert not any(b"Stalker" in request + answer for request, answer in passed)
    # All but greetings, which hold only an address record.
    sealed = [(request, answer) for request, answer in asked if answer[:1] == b"\0"]
    assert sealed
    for request, answer in sealed:
        for key_of in (None, asker, ann.node.transport.sealer.record):
            with pytest.raises(PeerError):
                sealer.open_answer(key_of, request, answer)


async def test_a_peer_keeps_two_relays_and_outlives_either(daemons, hidden, monkeypatch):
    first = await daemons.start("first")
    second = await daemons.start("second", join=first)
    await until(lambda: first.status()["known"])
    ann = await hidden("ann", {"Ran (1985)": 5}, join=first)
    await until(lambda: len(ann.status()["relays"]) == 2)

    monkeypatch.setattr(limits, "EXCHANGE_SECONDS", 2)  # its port stays open, and so it hangs
    await first.node.stop()
    await until(lambda: ann.status()["relays"] == [second.status()["listen"]])

    async def ann_votes():
        return (await second.recommend(Query()))["voters"] == 1

    await until(ann_votes)
    assert await recommended(second) == ["Ran (1985)"]


@pytest.mark.parametrize("blocker", ["relay", "relayed"])
async def test_a_block_at_either_end_stops_the_relaying(daemons, hidden, blocker):
    relay = await daemons.start("relay")
    ann = await hidden("ann", join=relay)
    await until(lambda: ann.status()["relays"])
    one, other = (relay, ann) if blocker == "relay" else (ann, relay)
    state.write(one.folder, {"blocked": [other.status()["id"]]})
    await one.reload()
    await until(lambda: not ann.status()["relays"] and not relay.status()["relaying_for"], 10)


@pytest.mark.parametrize(("relay", "room"), [(True, 1), (False, 0)])
async def test_a_relay_takes_no_more_than_it_has_room_for(
    daemons, hidden, monkeypatch, relay, room
):
    monkeypatch.setattr(limits, "RELAYED_PEERS", 1)
    member = await daemons.start("member", relay=relay)
    peers = [await hidden(name, join=member) for name in ("ann", "bob")]
    expected = sorted(["relayed"] * room + ["unreachable"] * (2 - room))
    await until(lambda: member.status()["refused"].get("busy"))
    await until(lambda: sorted(peer.status()["reachability"] for peer in peers) == expected)
    assert member.status()["relaying_for"] == room


async def test_a_relay_limits_the_rate_to_one_peer(daemons, hidden, monkeypatch):
    monkeypatch.setattr(limits, "RELAYED_A_SECOND", 0)  # only the burst is left
    relay = await daemons.start("relay")
    ann = await hidden("ann", join=relay)
    await until(lambda: relay.status()["relaying_for"])
    with pytest.raises(RelayBusyError):
        for _ in range(limits.REQUEST_BURST + 1):
            await relay.node.transport.relay.forward(ann.node.peer.id, b"noise", True)
    assert relay.site.counters.relayed == limits.REQUEST_BURST


async def test_a_busy_relay_earns_its_peer_no_strike(daemons, hidden, monkeypatch):
    relay = await daemons.start("relay")
    ann, ben = (
        await hidden("ann", {"Ran (1985)": 5}, join=relay),
        await daemons.start("ben", join=relay),
    )
    await until(lambda: any(member.relays for member in ben.node.members()))
    await ben.node.tasks.close()
    await until(lambda: recommended(ben))
    monkeypatch.setattr(relay.node.transport.relay._rates, "allow", lambda *_: False)
    for _ in range(4):
        assert (await ben.recommend(Query()))["voters"] == 1
    assert ben.status()["failures"]["busy"] >= 4
    assert knows(ben, ann)


async def test_only_a_member_may_attach(daemons):
    relay = await daemons.start("relay")
    with pytest.raises(ExchangeError):
        await relay.site.http_client.open_socket(
            Address.parse(relay.status()["listen"]), "bm9pc2U="
        )
    assert relay.status()["relaying_for"] == 0


async def test_a_replay_is_not_passed_on_and_spends_no_budget(daemons, hidden):
    relay = await daemons.start("relay")
    ann = await hidden("ann", join=relay)
    await until(lambda: ann.status()["relays"])
    await relay.node.tasks.close()
    request = member_of(relay).request(record(ann), PING)
    assert (await post(relay, request))[0] == 200
    for _ in range(3):
        assert await post(relay, request) == (403, b"")
    assert relay.status()["refused"]["replayed"] == 3
    assert "replayed" not in ann.status()["refused"]


async def test_the_socket_does_not_name_the_library(daemons):
    relay = await daemons.start("relay")

    def proof():
        return base64.b64encode(
            member_of(relay).request(record(relay), {"kind": "attach"})
        ).decode()

    opened = await relay.site.http_client.open_socket(relay.site.listening, proof())
    response = opened._response
    await opened.close()
    assert "aiohttp" not in f"{response.headers} {response.request_info.headers}"
    no_upgrade = ("Host: x", "Connection: close", f"Authorization: Sealed {proof()}")
    answer = await send(relay.site.listening, http("GET /relay HTTP/1.1", b"", *no_upgrade))
    assert b" 403 " in answer and b"aiohttp" not in answer
