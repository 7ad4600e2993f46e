"""An always-on peer's bytes in a day, sent and received, down to the TCP and IP headers.

The simulator gives each peer's messages at the daemon's own pace. One real exchange gives what
sealing and HTTP add to each. `python -m benchmarks.traffic 8` measures one size of swarm.
"""

import asyncio
import math
import sys
from functools import partial
from random import Random
from statistics import fmean, median

from benchmarks import daemons, rows
from benchmarks.day import DAY, Day
from benchmarks.forks import on_a_copy
from peerprofile.daemon import runtime
from peerprofile.lab.sim.member import Member
from peerprofile.lab.sim.memory import no_collections
from peerprofile.net.nat import traversal
from peerprofile.protocol import pace
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.codec import pack

# For each size of swarm, the most MB when nothing changes, and in use.
TARGETS = {8: (3, 3), 600: (10, 25)}
# Peers that never rest are slow to simulate, so a large swarm of them is counted for less.
_UNRESTED_SECONDS = {8: DAY, 600: 900}
# At this pace no connection is reused. Three packets open one and four close it. A request that
# reaches nobody is charged as many.
_PACKETS_OF_A_CONNECTION = 7
_PACKET_HEADERS = 52
_SEGMENT = 1448
# A hello to the witness, the question, and its hello back. We are a witness as often.
_EXCHANGES_OF_A_RECHECK = 6
_NEWS_TRIED = 50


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


def _megabytes_a_day(member: Member, seconds: float, wrapping: int) -> float:
    counted = _on_the_wire(member.messages / 2, member.traffic, wrapping)
    counted += member.unanswered * _PACKETS_OF_A_CONNECTION * _PACKET_HEADERS
    rechecks = _EXCHANGES_OF_A_RECHECK * DAY / traversal.RECHECK_SECONDS
    return (counted * DAY / seconds + _on_the_wire(rechecks, 100 * rechecks, wrapping)) / 1e6


def _count(day: Day, wrapping: int, seconds: float) -> list[float]:
    for member in day.always_on:
        member.traffic = member.messages = member.unanswered = 0
    day.simulator.conditions.wire = True
    day.simulator.run(seconds)
    return [_megabytes_a_day(member, seconds, wrapping) for member in day.always_on]


def _report(what: str, days: list[float], most: float | None) -> None:
    rows.figure(what, median(days), f"MB a day (the busiest {max(days):.3g})", most)


def _never_resting(day: Day, wrapping: int, seconds: float) -> list[float]:
    """The baseline: a settled peer runs every step of every round, and wakes at any change."""
    pace._RESTING_PAUSE = math.inf
    for member in day.simulator.members.values():
        member.peer.pace.resting = False
    day.begin_use()
    return _count(day, wrapping, seconds)


def _news_arrives(day: Day, asker: Member, *, linked: bool) -> bool | None:
    """Whether an awake voter's new like counts a second later. None with no such voter."""
    simulator = day.simulator
    voters = [simulator.members[vote.voter] for vote in simulator.poll(asker).votes]
    awake = [v for v in voters if v.up and (not linked or v.peer.id in asker.peer.links.all)]
    if not awake:
        return None
    day.rate(voter := Random(asker.user).choice(awake))
    simulator.run(1)
    return voter.peer.ballot in simulator.poll(asker).ballots


def measure(size: int, wrapping: int) -> None:
    day, (idle, in_use) = Day(size), TARGETS[size]
    still = on_a_copy(partial(_count, day, wrapping, DAY / 4))
    _report(f"Among {size}, when nothing changes", still, idle)
    unrested = on_a_copy(partial(_never_resting, day, wrapping, _UNRESTED_SECONDS[size]))
    day.begin_use()
    _report(f"Among {size}, in use", _count(day, wrapping, DAY), in_use)
    _report(f"Among {size}, in use, if no peer rested", unrested, None)
    for whose, linked in (("a link's", True), ("any voter's", False)):
        askers = day.simulator.up()[:_NEWS_TRIED]
        tried = (_news_arrives(day, asker, linked=linked) for asker in askers)
        share = fmean(arrived for arrived in tried if arrived is not None)
        rows.figure(f"Among {size}, {whose} new like is in the next query", 100 * share, "%")


def main() -> None:
    wrapping = runtime.run(_wrapping())
    with no_collections():
        for size in map(int, sys.argv[1:] or TARGETS):
            measure(size, wrapping)


if __name__ == "__main__":
    main()
