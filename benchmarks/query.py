"""A query to 128 of 140 real peers with full ballots: cold, again, and with a long history."""

import asyncio
import time
from random import Random
from statistics import median
from typing import NamedTuple

from benchmarks import bare, daemons, rows
from peerprofile.daemon import runtime
from peerprofile.daemon.daemon import Daemon
from peerprofile.lab.data.generated import generate
from peerprofile.recommender.query import Query
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating

VOTERS, KNOWN = 128, 140
PAIRS = 15
_FILMS = 25_000


class Cost(NamedTuple):
    seconds: float
    sent: int
    received: int


def film(number: int) -> Item:
    """With a title and an id, as an import gives them."""
    title, ids = f"The Long Way to Film {number}", (f"imdb:tt{number:07}",)
    return Item("film", title, 1950 + number % 70, ids=ids)


def people(count: int = KNOWN) -> list[list[Rating]]:
    """Someone with 2,000 ratings, someone with 20,000, and the voters."""
    random = Random(0)
    films = [film(number) for number in range(_FILMS + 1)]
    askers = [
        [Rating(item, random.randint(1, 10) / 2) for item in random.sample(films, count)]
        for count in (2_000, 20_000)
    ]
    data = generate(4 * count, 10_000, 0, likes=400)
    voters = [
        [Rating(films[int(like.name.removeprefix("item-"))], 4) for like in likes[:300]]
        for likes in map(data.likes, data.people)
        if len(likes) >= 300
    ]
    return askers + voters[:count]


async def _ask(asker: Daemon, *, cold: bool) -> Cost:
    if cold:
        asker.node.peer.ballots.clear()
        asker.node.peer.recent_votes.forget_voters()
        asker._recommender._ranking = None
    counters = asker.site.counters
    sent, received, start = counters.bytes_sent, counters.bytes_received, time.process_time()
    answer = await asker.recommend(Query(voters=VOTERS))
    seconds = time.process_time() - start
    if answer["voters" if cold else "reused"] != VOTERS or len(answer["items"]) != 10:
        raise SystemExit(f"Only {answer['voters']} peers voted.")
    return Cost(seconds, counters.bytes_sent - sent, counters.bytes_received - received)


async def _echoes(echo: bare.Echo, like: Cost) -> float:
    start, sizes = time.process_time(), (like.sent // VOTERS, like.received // VOTERS)
    await asyncio.gather(*(echo(server, *sizes) for server in range(VOTERS)))
    return time.process_time() - start


async def measure() -> None:
    async with daemons.swarm(people()) as swarm, bare.echoes(VOTERS) as echo:
        (usual, prolific), voters = swarm[:2], swarm[2:]
        for asker in (usual, prolific):
            await daemons.introduce(asker, voters)
        runs = []
        for _ in range(1 + PAIRS):
            first = await _ask(usual, cold=True)
            again = await _ask(usual, cold=False)
            seconds = [cost.seconds for cost in (first, again, await _ask(prolific, cold=True))]
            runs.append((*seconds, await _echoes(echo, first)))
    cold, warm, longest, base = (1e3 * median(side) for side in zip(*runs[1:], strict=True))
    sizes = [(cost.sent + cost.received) / 1e3 for cost in (again, first)]
    rows.ratio(f"A query to {VOTERS} voters, nothing cached", cold, base, "ms", 3)
    rows.ratio("The same query again: time", warm, cold, "ms", 0.25)
    rows.ratio("The same query again: bytes", *sizes, "kB", 0.1)
    rows.ratio("A query with 20,000 ratings, against 2,000", longest, cold, "ms", 2)


def main() -> None:
    runtime.raise_file_limit()
    runtime.run(measure())


if __name__ == "__main__":
    main()
