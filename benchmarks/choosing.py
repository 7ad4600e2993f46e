"""Each kind of query against a plain one, in a daemon with seven real friends.

It is measured with no crowd, and with a tenth of ml-32m's size. The asker has 1,000 ratings, a
watchlist of 200, and genres for all of those.
"""

import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

from benchmarks import daemons, large_crowd, rows
from peerprofile.crowd.convert import Reading
from peerprofile.crowd.install import add_path
from peerprofile.crowd.storage import Crowds
from peerprofile.daemon import runtime
from peerprofile.daemon.daemon import Daemon
from peerprofile.recommender.query import Query
from peerprofile.store import library, watchlist
from peerprofile.store.database import open_store
from peerprofile.taste.ratings import Rating
from peerprofile.taste.wants import Want

FRIENDS = 7
ROUNDS = 15
SHARE = 0.1
ON_THE_SERVER = 2000
_ITEMS = round(SHARE * large_crowd.ITEMS)


def _genres(number: int) -> tuple[str, ...]:
    return (large_crowd.GENRES[number % len(large_crowd.GENRES)],)


def _people() -> list[list[Rating]]:
    asker = large_crowd.person(1000, 0, _ITEMS)
    tagged = [replace(rating, genres=_genres(n)) for n, rating in enumerate(asker)]
    return [tagged, *(large_crowd.person(600, 1 + n, _ITEMS) for n in range(FRIENDS))]


async def _compare(what: str, asker: Daemon, queries: dict[str, Query]) -> None:
    times: dict[str, list[float]] = {name: [] for name in queries}
    for _ in range(1 + ROUNDS):
        for name, query in queries.items():
            start = time.process_time()
            answer = await asker.recommend(query)
            times[name].append(1e3 * (time.process_time() - start))
            if not answer["items"] or answer["voters"] != FRIENDS:
                raise SystemExit(f"{name} gave {answer['advice']}.")
    plain = median(times.pop("plain")[1:])
    for name, taken in times.items():
        rows.ratio(f"{name}, {what}", median(taken[1:]), plain, "ms", 1.5)


async def measure(root: Path) -> None:
    async with daemons.swarm(_people()) as (asker, *friends):
        await daemons.introduce(asker, friends)
        with open_store(asker.folder) as db:
            wanted = range(0, 2000, 10)
            watchlist.add(db, [Want(large_crowd.film(n), _genres(n)) for n in wanted])
            held = [(str(n), large_crowd.film(n), _genres(n)) for n in range(ON_THE_SERVER)]
            library.replace(db, "jellyfin", [library.Holding(*each) for each in held])
        ids = [friend.node.peer.id.hex() for friend in friends]
        liked = next(
            item for item in friends[0].ratings.shared if item in friends[1].ratings.shared
        )
        queries = {
            "plain": Query(),
            "--like": Query(like=[liked.name]),
            "--like, by title alone": Query(like=[liked.title]),
            "--with one": Query(companions=ids[:1]),
            "--with three": Query(companions=ids[:3]),
            "--with three --rewatch": Query(companions=ids[:3], rewatch=True),
            "--since --until": Query(since=1990, until=1995),
            "--genre": Query(genres=["Horror"]),
            "--lesser-known": Query(lesser_known=True),
            "--available": Query(available=True),
            "All at once": Query(
                like=[liked.name], companions=ids[1:3], since=1960, genres=["Drama"], available=True
            ),
        }
        await _compare("no crowd", asker, queries)
        large_crowd.write(root / "set", SHARE)
        add_path(Crowds(asker.folder.path), root / "set", None, Reading(), lambda done: None)
        await _compare("with a crowd", asker, queries)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        runtime.run(measure(Path(folder)))


if __name__ == "__main__":
    main()
