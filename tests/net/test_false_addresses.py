"""What a member's word can make us dial. Forbidden hosts meet only fakes, which connect nowhere."""

import asyncio
import socket

import aiohttp
import pytest

from peerprofile.net.discovery.bootstrap import resolve
from peerprofile.net.http.client import ExchangeError
from peerprofile.protocol.addresses import Address
from tests.support.sockets import ask, member_of, posted, record, send
from tests.support.wire import PING, PROFILE, sign

FORBIDDEN = ["169.254.169.254", "fe80::1", "fd00:ec2::254", "::ffff:169.254.169.254", "0.0.0.0"]
HARMLESS = "192.0.2.1"


@pytest.fixture
async def dialled(monkeypatch):
    """Records the hosts that the client would connect to, and connects to none."""
    hosts = set()

    async def refuse(self, *args, addr_infos, **options):
        hosts.update(info[4][0] for info in addr_infos)
        raise OSError("a fake")

    # A renamed method fails the test before anything is dialled.
    monkeypatch.setattr(aiohttp.TCPConnector, "_wrap_create_connection", refuse)
    return hosts


@pytest.fixture
async def daemon(daemons, dialled):
    daemon = await daemons.start("a", round=600)
    with pytest.raises(ExchangeError):  # proves, on loopback, that the fake is in the way
        await daemon.node.transport.client.hello(daemon.site.listening)
    assert dialled.pop() == "127.0.0.1"
    return daemon


def resolve_to(monkeypatch, *hosts):
    async def getaddrinfo(host, port, **options):
        return [(socket.AF_INET, socket.SOCK_STREAM, 6, "", (found, port)) for found in hosts]

    monkeypatch.setattr(asyncio.get_running_loop(), "getaddrinfo", getaddrinfo)


async def from_afar(daemon, member, message):
    """As if from another machine."""
    request = member.request(record(daemon), message)
    answer = await daemon.node.transport.server.respond(request, local=False)
    return member.open_answer(record(daemon).id, request, answer)


def gossip(*records):
    return PING | {"kind": "compare", "entries": [[signed, 0, PROFILE, 0] for signed in records]}


async def test_the_dialler_refuses_forbidden_hosts(daemon, dialled):
    for host in FORBIDDEN:
        with pytest.raises(ExchangeError, match="forbidden"):
            await daemon.site.http_client.post(Address(host, 80), b"")
        with pytest.raises(ExchangeError, match="forbidden"):
            await daemon.site.http_client.open_socket(Address(host, 80), "")
    assert not dialled


async def test_a_name_is_judged_by_what_it_resolves_to(daemon, dialled, monkeypatch):
    resolve_to(monkeypatch, *FORBIDDEN, "127.0.0.1", HARMLESS)
    with pytest.raises(ExchangeError):
        await daemon.site.http_client.post(Address("peer.example", 80), b"")
    assert dialled == {HARMLESS}
    # A seed is the user's own word, so it may be on loopback.
    assert [a.host for a in await resolve(Address("peer.example", 80))] == ["127.0.0.1", HARMLESS]


async def test_a_remote_member_cannot_point_us_at_loopback_or_metadata(daemon, dialled):
    hosts = [*FORBIDDEN, "127.0.0.1", "::1", "localhost", HARMLESS]
    addresses = [Address(host, 80) for host in hosts]
    for address in addresses:
        await from_afar(daemon, member_of(daemon, [address]), PING)
        await from_afar(daemon, member_of(daemon), gossip(member_of(daemon, [address]).signed))
        question = {"kind": "dialback", "addresses": [str(address)]}
        assert (await from_afar(daemon, member_of(daemon), question))["reached"] == []
    await daemon.node.poll(None, None, 3)
    await daemon.node.round()
    assert dialled == {HARMLESS}
    assert daemon.status()["refused"] == {"loopback": 3}


async def test_gossip_cannot_move_another_member(daemon):
    honest, liar = member_of(daemon, [f"{HARMLESS}:1"]), member_of(daemon)
    old = honest.signed
    honest.move([f"{HARMLESS}:2"], serial=2)
    await ask(honest, daemon, PING)
    forged = sign(liar.key, [honest.id, 99, bytes(12), [f"{HARMLESS}:3"], [], [b"", b"", 0]])
    assert (await ask(liar, daemon, gossip(forged)))["reason"] == "invalid"
    assert (await ask(liar, daemon, gossip(old)))["kind"] == "compare"
    assert daemon.node.peer.table.peers[honest.id].record.signed == honest.signed


async def through_a_forwarder(daemon, host, message, addresses=()):
    """It arrives from loopback. Only `host`, which the sender dialled, may show otherwise."""
    member = member_of(daemon, addresses)
    request = member.request(record(daemon), message)
    response = await send(daemon.site.listening, posted(request, host=host))
    return member.open_answer(record(daemon).id, request, response.partition(b"\r\n\r\n")[2])


@pytest.mark.parametrize("advertise", [None, f"{HARMLESS}:7700"])
async def test_a_member_behind_a_local_forwarder_is_not_local(daemons, dialled, advertise):
    daemon = await daemons.open("a", advertise=advertise)
    question = {"kind": "dialback", "addresses": ["127.0.0.1:80"]}
    # With nothing advertised, one honest request has to show that there is a forwarder.
    for host in ("127.0.0.1",) if advertise else (f"{HARMLESS}:7700", "127.0.0.1"):
        await through_a_forwarder(daemon, host, question)
        refusal = await through_a_forwarder(daemon, host, PING, ["127.0.0.1:80"])
        assert refusal.get("reason") == "loopback"
    assert not dialled


async def test_a_stranger_cannot_make_neighbours_seem_remote(daemon):
    await send(daemon.site.listening, posted(b"noise", host=HARMLESS))
    assert (await ask(member_of(daemon, ["127.0.0.1:80"]), daemon, PING))["kind"] == "ping"


async def test_a_name_that_does_not_resolve_is_reported_as_that(daemon, monkeypatch):
    async def getaddrinfo(host, port, **options):
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

    monkeypatch.setattr(asyncio.get_running_loop(), "getaddrinfo", getaddrinfo)
    await ask(member_of(daemon, ["peer.example:80", f"{HARMLESS}:80"]), daemon, PING)
    await daemon.node.poll(None, None, 3)
    assert set(daemon.status()["failures"]) == {"unresolved"}
