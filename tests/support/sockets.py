"""Bare HTTP on loopback: a client and a server that send whatever bytes a test gives them."""

import asyncio
import os
import re
import socket
from contextlib import asynccontextmanager, suppress

import pytest

from peerprofile.protocol.addresses import Address
from tests.support.daemons import PATIENCE
from tests.support.wire import Member


def _has_ipv6():
    with suppress(OSError), socket.create_server(("::1", 0), family=socket.AF_INET6):
        return True
    return False


needs_ipv6 = pytest.mark.skipif(not _has_ipv6(), reason="this machine has no ::1")


def open_files():
    return len(os.listdir("/dev/fd"))


def http(first_line, body=b"", *headers, length=None):
    lines = [first_line, *headers, f"Content-Length: {len(body) if length is None else length}"]
    return "\r\n".join([*lines, "", ""]).encode() + body


def posted(body, *headers, length=None, host="127.0.0.1"):
    usual = (f"Host: {host}", "Connection: close")
    return http("POST /peer HTTP/1.1", body, *usual, *headers, length=length)


def ok(body, *headers, length=None):
    return http("HTTP/1.1 200 OK", body, *headers, length=length)


async def send(address, data, *, hang_up=False):
    """All that comes back until the other end closes."""
    reader, writer = await asyncio.open_connection(*address)
    received = b""
    try:
        writer.write(data)
        if hang_up:
            writer.write_eof()
        with suppress(ConnectionError):
            async with asyncio.timeout(PATIENCE):
                while part := await reader.read(65536):
                    received += part
        return received
    finally:
        writer.transport.abort()


async def post(daemon, body):
    """The status and the body of the peer port's response."""
    head, _, answer = (await send(daemon.site.listening, posted(body))).partition(b"\r\n\r\n")
    return int(head.split()[1]), answer


def record(daemon):
    return daemon.node.transport.sealer.record


def member_of(daemon, addresses=()):
    return Member(daemon.node.membership.secret, addresses)


async def ask(member, daemon, message, **outer):
    request = member.request(record(daemon), message, **outer)
    status, answer = await post(daemon, request)
    assert status == 200
    return member.open_answer(record(daemon).id, request, answer)


@asynccontextmanager
async def mock(respond):
    """Gives its address. `await respond(body, writer)` handles each request."""
    serving = set()

    async def serve(reader, writer):
        serving.add(asyncio.current_task())
        try:
            with suppress(asyncio.IncompleteReadError, ConnectionError, asyncio.CancelledError):
                while True:
                    head = await reader.readuntil(b"\r\n\r\n")
                    size = re.search(rb"content-length: (\d+)", head.lower())
                    await respond(await reader.readexactly(int(size[1]) if size else 0), writer)
        finally:
            serving.discard(asyncio.current_task())
            writer.transport.abort()

    server = await asyncio.start_server(serve, "127.0.0.1", 0)
    try:
        yield Address(*server.sockets[0].getsockname())
    finally:
        server.close()
        for task in serving:
            task.cancel()
        await asyncio.gather(*serving)


@asynccontextmanager
async def closed_port():
    """An address that refuses connections, and that no other test can take meanwhile."""
    with socket.socket() as held:
        held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        held.bind(("127.0.0.1", 0))
        yield Address(*held.getsockname())
