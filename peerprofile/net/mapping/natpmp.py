"""NAT-PMP (RFC 6886). It is two fixed datagrams, and the libraries for it block the event loop."""

import asyncio
import socket
import struct
from contextlib import suppress

from peerprofile.net.mapping.router import RouterError
from peerprofile.protocol.addresses import Address

PORT = 5351
_OUTSIDE_HOST, _MAP_TCP = 0, 2
_ANSWER = 128  # added to the request's opcode
_BODIES = {_OUTSIDE_HOST: 4, _MAP_TCP: 8}
_HEADER = struct.Struct("!BBHI")  # version, opcode, result, the router's uptime
_NO_NETWORK = 3
_RESULTS = {2: "port mapping is not allowed", 3: "it is offline", 4: "it has no room"}
# The RFC goes on doubling for a minute, but a router that has it answers at once.
_WAITS = (0.25, 0.5, 1)


class NatPmpRouter:
    """Speaks to the router from `host`, which is the machine that its mappings lead to."""

    protocol = "NAT-PMP"

    def __init__(self, host: str, router: Address) -> None:
        self._host = host
        self._router = router

    async def outside_host(self) -> str:
        result, body = await self._ask(_OUTSIDE_HOST, b"")
        return "" if result == _NO_NETWORK else socket.inet_ntoa(_checked(result, body))

    async def map(self, port: int, wish: int, seconds: int) -> tuple[int, int]:
        answer = await self._ask(_MAP_TCP, struct.pack("!HHHI", 0, port, wish, seconds))
        inside, outside, granted = struct.unpack("!HHI", _checked(*answer))
        if seconds and not (inside == port and outside and granted):
            raise RouterError("it opened no port")
        return outside, granted

    async def unmap(self, port: int, outside_port: int) -> None:
        await self.map(port, 0, 0)

    async def _ask(self, opcode: int, body: bytes) -> tuple[int, bytes]:
        """The result code, and what follows the header."""
        loop, size = asyncio.get_running_loop(), _HEADER.size + _BODIES[opcode]
        with suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as udp:
            udp.setblocking(False)
            udp.bind((self._host, 0))
            udp.connect(self._router)  # so that nobody else's answer is read
            for wait in _WAITS:
                udp.send(bytes([0, opcode]) + body)
                with suppress(TimeoutError):
                    async with asyncio.timeout(wait):
                        answer = await loop.sock_recv(udp, 1100)
                    if len(answer) >= size and answer[:2] == bytes([0, _ANSWER + opcode]):
                        return _HEADER.unpack_from(answer)[2], answer[_HEADER.size : size]
        raise RouterError("it does not answer")


async def discover(host: str, router: Address) -> NatPmpRouter | None:
    with suppress(RouterError):
        await (found := NatPmpRouter(host, router))._ask(_OUTSIDE_HOST, b"")
        return found
    return None


def _checked(result: int, body: bytes) -> bytes:
    if result:
        raise RouterError(_RESULTS.get(result, f"error {result}"))
    return body
