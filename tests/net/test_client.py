"""Whatever a peer answers costs one failed exchange, counted by its cause."""

import asyncio
import gzip
import os

import pytest

from peerprofile import limits
from peerprofile.net.http.client import ExchangeError
from peerprofile.protocol.messages import Ping, Request
from peerprofile.protocol.records import read_record
from tests.support.daemons import until
from tests.support.sockets import http, member_of, mock, ok, open_files
from tests.support.wire import PING, POLL, PROFILE, Member

NESTED = b"\x81\xa1a" + b"\x91" * 100_000 + b"\0"
CHUNKED = b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nx\r\n"

# The cause that each is counted under, and its bytes, given a member and the request.
BAD = {
    "not HTTP": ("invalid", lambda m, r: b"SSH-2.0-OpenSSH\r\n\r\n"),
    "a long header": ("invalid", lambda m, r: ok(b"", "X: " + "x" * 9000)),
    "many headers": ("invalid", lambda m, r: ok(b"", *(f"X{n}: x" for n in range(999)))),
    "a bad cookie": ("invalid", lambda m, r: ok(b"", 'Set-Cookie: a,b="; $x=1; \x7f=')),
    "an error": ("invalid", lambda m, r: http("HTTP/1.1 500 Oops")),
    "an upgrade": (
        "invalid",
        lambda m, r: http("HTTP/1.1 101 Go", b"", "Connection: upgrade", "Upgrade: websocket"),
    ),
    "a refusal": ("refused", lambda m, r: http("HTTP/1.1 403 Forbidden")),
    "no length": ("invalid", lambda m, r: b"HTTP/1.1 200 OK\r\n\r\n" + m.answer(r, PING)),
    "chunked": ("invalid", lambda m, r: CHUNKED),
    "compressed": (
        "invalid",
        lambda m, r: ok(gzip.compress(m.answer(r, PING)), "Content-Encoding: gzip"),
    ),
    "oversized": ("oversized", lambda m, r: ok(b"x", length=limits.ANSWER_BYTES + 1)),
    "empty": ("invalid", lambda m, r: ok(b"")),
    "garbage": ("invalid", lambda m, r: ok(b"\0" + os.urandom(500))),
    "cut short": ("invalid", lambda m, r: ok(m.answer(r, PING)[:-1])),
    "the request sent back": ("invalid", lambda m, r: ok(r)),
    "deeply nested": ("invalid", lambda m, r: ok(m.answer(r, NESTED))),
    "of the wrong kind": ("invalid", lambda m, r: ok(m.answer(r, POLL))),
    "of an unknown kind": ("invalid", lambda m, r: ok(m.answer(r, {"kind": "new"}))),
    "of the wrong shape": ("invalid", lambda m, r: ok(m.answer(r, PING | {"profile": b"x"}))),
    "an odd refusal": (
        "turned down",
        lambda m, r: ok(m.answer(r, {"kind": "refusal", "reason": {"a": 1}})),
    ),
    "greetings without end": ("greeted", lambda m, r: ok(m.greeting(r))),
    "a broken greeting": ("invalid", lambda m, r: ok(m.greeting(r, swarm=[0, "shift"]))),
    "another secret's greeting": ("invalid", lambda m, r: ok(Member("x").greeting(r))),
    "another's greeting": (
        "another peer",
        lambda m, r: ok(m.greeting(r, **{"from": Member("x").signed})),
    ),
    "other settings": ("settings", lambda m, r: ok(m.greeting(r, swarm=[8, "square"]))),
}


@pytest.fixture
async def daemon(daemons):
    return await daemons.start("a", round=600)


async def ping(daemon, member, address):
    """The answer, or the cause of the failure."""
    member.move([address])
    request = Request(read_record(member.signed), Ping(PROFILE))
    try:
        return (await daemon.node.transport.client.exchange(request))[1]
    except ExchangeError as error:
        return error.cause


async def test_each_fails_one_exchange_and_is_counted(daemon, caplog):
    member, failures, files = member_of(daemon), daemon.site.counters.failures, open_files()
    for name, (cause, make) in BAD.items():

        async def respond(request, writer, make=make):
            writer.write(make(member, request))

        failures.clear()
        async with mock(respond) as address:
            assert (await ping(daemon, member, address), failures) == (cause, {cause: 1}), name
    await until(lambda: open_files() <= files)
    assert not caplog.records


async def test_a_response_that_ends_early_fails(daemon):
    async def respond(request, writer):
        writer.write(ok(b"half", length=8))
        writer.close()

    async with mock(respond) as address:
        assert await ping(daemon, member_of(daemon), address) == "invalid"


async def test_a_replayed_answer_does_not_open(daemon):
    member, answers = member_of(daemon), []

    async def respond(request, writer):
        answers.append(member.answer(request, PING))
        writer.write(ok(answers[0]))

    async with mock(respond) as address:
        assert await ping(daemon, member, address) == Ping(PROFILE)
        assert await ping(daemon, member, address) == "invalid"


@pytest.mark.parametrize("start", [b"", b"HTTP/1.1 200 OK\r\nX: ", ok(b"", length=99_999)])
async def test_a_dripped_response_is_cut_off(daemon, monkeypatch, start):
    monkeypatch.setattr(limits, "EXCHANGE_SECONDS", 0.2)
    files = open_files()

    async def respond(request, writer):
        writer.write(start)
        while not writer.is_closing():
            writer.write(b"x" if start else b"")
            await asyncio.sleep(0.02)

    async with mock(respond) as address:
        assert await ping(daemon, member_of(daemon), address) == "timeout"
    await until(lambda: open_files() <= files)
    assert daemon.status()["failures"] == {"timeout": 1}


async def test_answers_that_nobody_asked_for_close_the_connection(daemon):
    member, closed = member_of(daemon), asyncio.Event()

    async def respond(request, writer):
        writer.write(ok(member.answer(request, PING)))
        while not writer.is_closing():
            await asyncio.sleep(0.01)
            writer.write(ok(b"more"))
        closed.set()

    async with mock(respond) as address:
        await ping(daemon, member, address)
        await asyncio.wait_for(closed.wait(), 10)  # under the keep-alive, which would close it too


@pytest.mark.parametrize("status", [301, 302, 307, 308])
async def test_a_redirect_is_not_followed(daemon, status):
    followed = []

    async def note(request, writer):
        followed.append(request)
        writer.write(ok(b""))

    async def redirect(request, writer):
        writer.write(http(f"HTTP/1.1 {status} Go", b"", f"Location: http://{elsewhere}/peer"))

    async with mock(note) as elsewhere, mock(redirect) as address:
        assert await ping(daemon, member_of(daemon), address) == "invalid"
        with pytest.raises(ExchangeError):
            await daemon.site.http_client.open_socket(address, "proof")
    assert not followed


async def test_a_kept_connection_that_closes_as_it_is_reused_is_no_dead_peer(daemon):
    member, used, dropped = member_of(daemon), set(), []

    async def respond(request, writer):
        if writer in used:
            dropped.append(writer.transport.abort())
        else:
            used.add(writer)
            await until(lambda: len(used) >= 3)  # so that three connections are kept
            writer.write(ok(member.answer(request, PING)))

    async with mock(respond) as address:
        await asyncio.gather(*(ping(daemon, member, address) for _ in range(3)))
        assert await ping(daemon, member, address) == Ping(PROFILE)
    assert dropped
    assert not daemon.status()["failures"]
