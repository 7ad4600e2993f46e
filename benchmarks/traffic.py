"""A settled peer's bytes a day, sent and received, down to the TCP and IP headers.

The simulator gives each peer's messages at the daemon's own pace. One real exchange gives what
sealing and HTTP add to each.
"""

import asyncio
import gc
from statistics import fmean, median

from benchmarks import daemons, rows
from peerprofile.daemon import runtime
from peerprofile.daemon.config.settings import Settings
from peerprofile.lab.data.generated import generate
from peerprofile.lab.sim import simulation
from peerprofile.lab.sim.simulator import Conditions
from peerprofile.net.nat import traversal
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.codec import pack

PEERS = 600
SETTLING_SECONDS = 1800
COUNTED_SECONDS = 1800
_DAY = 86_400
# At this pace no connection is reused. Three packets open one and four close it.
_PACKETS_OF_A_CONNECTION = 7
_PACKET_HEADERS = 52
_SEGMENT = 1448
# For each of two witnesses: a hello, the question, and its hello back. We are a witness as often.
_EXCHANGES_OF_A_RECHECK = 12


async def _wrapping() -> int:
    """Bytes that an exchange has in its TCP stream beyond its two messages."""
    async with daemons.swarm([[], []]) as (answering, asking):
        carried = 0

        async def carry(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            nonlocal carried
            while data := await reader.read(65_536):
                carried += len(data)
                writer.write(data)
            writer.close()

        async def proxy(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            their_reader, their_writer = await asyncio.open_connection(*answering.site.listening)
            await asyncio.gather(carry(reader, their_writer), carry(their_reader, writer))

        server = await asyncio.start_server(proxy, "127.0.0.1", 0)
        address = Address(*server.sockets[0].getsockname())
        ping = {"kind": "ping", "profile": asking.node.peer.profile}
        record = answering.node.transport.sealer.record
        await asking.node.transport.client._post(address, record, ping)
        server.close()
        return carried - 2 * len(pack(ping))


def _on_the_wire(exchanges: float, payload: float, wrapping: int) -> float:
    stream = payload + exchanges * wrapping
    # Each way has a last, short segment, and every segment is acknowledged.
    packets = exchanges * _PACKETS_OF_A_CONNECTION + 2 * (stream / _SEGMENT + exchanges)
    return stream + packets * _PACKET_HEADERS


def main() -> None:
    wrapping = runtime.run(_wrapping())
    gc.disable()  # a swarm makes no cycles as it runs
    conditions = Conditions(slowest_round=Settings().slowest_round)
    simulator = simulation.gather(generate(PEERS, 10_000, 0), 0, conditions)
    simulator.run(SETTLING_SECONDS)
    conditions.wire = True
    simulator.run(COUNTED_SECONDS)
    rechecks = _EXCHANGES_OF_A_RECHECK * _DAY / traversal.RECHECK_SECONDS
    days = [
        _on_the_wire(member.messages / 2, member.traffic, wrapping) * _DAY / COUNTED_SECONDS
        + _on_the_wire(rechecks, 100 * rechecks, wrapping)
        for member in simulator.up()
    ]
    settled = fmean(member.peer.pace.settled for member in simulator.up())
    rows.figure(f"Settled, of {PEERS} peers after an hour", 100 * settled, "%")
    rows.figure("Traffic of the median peer", median(days) / 1e6, "MB a day", 50)
    rows.figure("Traffic of the busiest peer", max(days) / 1e6, "MB a day")


if __name__ == "__main__":
    main()
