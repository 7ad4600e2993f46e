"""Whatever comes to the peer port is refused, counted and forgotten."""

import asyncio
import gc
import gzip
import os
import tracemalloc

import pytest

from peerprofile import limits
from peerprofile.daemon.state import persistence
from tests.support.daemons import until
from tests.support.sockets import ask, http, member_of, open_files, post, posted, record, send
from tests.support.wire import PING, POLL, PROFILE, Member

NESTED = b"\x81\xa1a" + b"\x91" * 20_000 + b"\0"
CHUNKED = b"POST /peer HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nx\r\n0\r\n\r\n"

# The cause that each is counted under, and its bytes, given a member and the daemon's record.
BAD = {
    "not HTTP": ("malformed", lambda m, to: b"\x16\x03\x01 nonsense\r\n\r\n"),
    "a long header": ("malformed", lambda m, to: posted(b"", "X: " + "x" * 9000)),
    "many headers": ("malformed", lambda m, to: posted(b"", *(f"X{n}: x" for n in range(99)))),
    "a bad target": ("malformed", lambda m, to: http("GET http://[/ HTTP/1.1", b"", "Host: x")),
    "a bad port": ("malformed", lambda m, to: http("GET http://x:y/ HTTP/1.1", b"", "Host: x")),
    "chunked": ("malformed", lambda m, to: CHUNKED),
    "compressed": (
        "malformed",
        lambda m, to: posted(gzip.compress(m.request(to, PING)), "Content-Encoding: gzip"),
    ),
    "oversized": ("oversized", lambda m, to: posted(b"x", length=limits.REQUEST_BYTES + 1)),
    "endless": ("oversized", lambda m, to: posted(b"x", length=2**62)),
    "another path": ("stranger", lambda m, to: http("GET /v1/status HTTP/1.1", b"", "Host: x")),
    "a relay without proof": (
        "stranger",
        lambda m, to: http("GET /relay HTTP/1.1", b"", "Host: x"),
    ),
    "empty": ("stranger", lambda m, to: posted(b"")),
    "garbage": ("stranger", lambda m, to: posted(os.urandom(500))),
    "cut short": ("stranger", lambda m, to: posted(m.request(to, PING)[:-1])),
    "another secret's hello": ("stranger", lambda m, to: posted(Member("another").hello())),
    "another secret's poll": ("stranger", lambda m, to: posted(Member("x").request(to, POLL))),
    "in another's name": (
        "stranger",
        lambda m, to: posted(m.request(to, POLL, **{"from": Member("x").signed})),
    ),
    "deeply nested": ("invalid", lambda m, to: posted(m.request(to, NESTED))),
    "an array that claims 4 GB": (
        "invalid",
        lambda m, to: posted(m.request(to, b"\x81\xa1a\xdd\xff\xff\xff\xff")),
    ),
    "an unsigned record": ("invalid", lambda m, to: posted(m.hello(**{"from": m.signed[:-1]}))),
}


@pytest.fixture
async def daemon(daemons):
    return await daemons.start("a", {"Heat (1995)": 5}, round=600)


async def test_each_is_refused_alike_and_counted_and_changes_nothing(daemon, caplog):
    member, refused = member_of(daemon), daemon.site.counters.refused
    before = (persistence.take(daemon.node.peer), record(daemon), daemon.folder.store.read_bytes())
    for name, (cause, make) in BAD.items():
        refused.clear()
        response = await send(daemon.site.listening, make(member, record(daemon)))
        head, _, body = response.partition(b"\r\n\r\n")
        assert (head[9:12], body, refused) == (b"403", b"", {cause: 1}), name
        assert not any(word in head.lower() for word in (b"aiohttp", b"python", b"peerprofile"))
    after = (persistence.take(daemon.node.peer), record(daemon), daemon.folder.store.read_bytes())
    assert after == before
    assert not caplog.records
    assert not daemon.status()["notices"]
    assert (await ask(member, daemon, POLL))["kind"] == "vote"


async def test_a_request_that_ends_early_is_counted(daemon):
    await send(daemon.site.listening, posted(b"half", length=8), hang_up=True)
    assert await until(lambda: daemon.status()["refused"]) == {"truncated": 1}


@pytest.mark.parametrize("kind", ["message", "hello", "newer", "outdated"])
async def test_a_replay_gets_no_answer(daemon, kind):
    member = member_of(daemon)
    request = {
        "message": member.request(record(daemon), POLL),
        "hello": member.hello(),
        "newer": member.hello(version=2),
        "outdated": member.request(record(daemon), POLL, nonce=bytes(12)),
    }[kind]
    assert (await post(daemon, request))[0] == 200
    assert await post(daemon, request) == (403, b"")
    assert daemon.status()["refused"] == {"replayed": 1} | (
        {"version": 1} if kind == "newer" else {}
    )


async def test_a_replay_after_a_restart_changes_nothing(daemons, daemon):
    member = member_of(daemon)
    ours = daemon.node.transport.sealer.seal_request(None, None)
    theirs = member.request(record(daemon), POLL)
    await daemons.stop(daemon)
    daemon = await daemons.start("a")
    for request in (ours, theirs):
        assert "seen" in member.open_answer(None, request, (await post(daemon, request))[1])
    assert (daemon.status()["known"], daemon.status()["notices"]) == (0, [])


@pytest.mark.parametrize("start", [b"", b"POST /peer HTTP/1.1\r\nX: ", posted(b"", length=30_000)])
async def test_a_dripped_request_is_cut_off(daemon, monkeypatch, start):
    monkeypatch.setattr(limits, "EXCHANGE_SECONDS", 0.2)
    reader, writer = await asyncio.open_connection(*daemon.site.listening)
    writer.write(start)

    def cut_off():
        if start and not writer.is_closing():
            writer.write(b"x")
        return reader.at_eof() or reader.exception()

    await until(cut_off)
    writer.close()
    assert daemon.status()["refused"] == {"slow": 1}


async def test_silent_connections_do_not_lock_members_out(daemon, monkeypatch):
    monkeypatch.setattr(limits, "CONNECTIONS", 8)
    monkeypatch.setattr(limits, "EXCHANGE_SECONDS", 600)
    before = open_files()
    silent = [await asyncio.open_connection(*daemon.site.listening) for _ in range(40)]
    assert (await ask(member_of(daemon), daemon, PING)) == PING
    assert daemon.status()["refused"] == {"crowded": 41 - 8}
    await until(lambda: open_files() <= before + len(silent) + 8)
    for _, writer in silent:
        writer.close()


async def test_memory_open_files_and_the_log_stay_flat(daemon, caplog):
    member = member_of(daemon)
    requests = [make(member, record(daemon)) for _, make in BAD.values()]

    async def flood(times):
        for request in requests * times:
            await send(daemon.site.listening, request)
        await until(lambda: not daemon.node.transport.server.http.connections)
        gc.collect()
        return tracemalloc.get_traced_memory()[0], open_files()

    tracemalloc.start()
    try:
        (memory, files), (later_memory, later_files) = await flood(2), await flood(15)
    finally:
        tracemalloc.stop()
    print(f"{15 * len(requests)} bad requests left {later_memory - memory} bytes")
    assert later_memory - memory < 100 * 15 * len(requests)  # the shortest kept object is larger
    assert later_files <= files
    assert not caplog.records


async def test_a_flooding_member_is_told_busy_and_others_are_served(daemons, monkeypatch):
    monkeypatch.setattr(limits, "REQUEST_BURST", 10)
    monkeypatch.setattr(limits, "REQUESTS_A_SECOND", 1e-6)
    daemon = await daemons.start("a", round=600)
    flooder = member_of(daemon)
    answers = [await ask(flooder, daemon, PING) for _ in range(15)]
    assert answers == [PING] * 10 + [{"kind": "refusal", "reason": "busy"}] * 5
    assert daemon.status()["refused"] == {"busy": 5}
    assert await ask(member_of(daemon), daemon, PING) == PING


async def test_an_invalid_message_is_refused_and_leaves_no_entry(daemon):
    member, nan = member_of(daemon), b"\xff" * 4 * 136
    for message in ({"kind": "shuffle", "phi": nan}, {"kind": "vote"}, {"kind": 7}):
        answer = await ask(member, daemon, message | {"profile": PROFILE})
        assert answer == {"kind": "refusal", "reason": "invalid"}
    assert (daemon.status()["refused"], daemon.status()["known"]) == ({"invalid": 3}, 0)
