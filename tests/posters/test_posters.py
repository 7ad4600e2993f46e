"""Posters, through a real daemon's API and a mock of the services."""

import asyncio
import os
import sys
import time
from dataclasses import replace
from types import SimpleNamespace

import aiohttp
import pytest

from peerprofile.posters import cache, connection, fetcher, switches
from peerprofile.posters.cache import Cache
from peerprofile.posters.sources import OPEN_LIBRARY, SOURCES, TMDB
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from tests.sources.mocks import Jellyfin, Reply
from tests.support import crowds
from tests.support.cli import cli
from tests.support.daemons import give, recommended, until
from tests.support.posters import KEY, png, poster_mirror

HEAT, IMAGE = "Heat (1995)", "image.tmdb.org/t/p/w300/heat.jpg"
FIND, SEARCH = "api.themoviedb.org/3/find/tt0113277", "api.themoviedb.org/3/search/movie"
DUNE = Item("book", "Dune", author="Frank Herbert", ids=("isbn:9780441172719",))
COVER = "covers.openlibrary.org/b/isbn/9780441172719-M.jpg"


class Page:
    """Calls the API as the web page does."""

    def __init__(self, session, daemon):
        self.session, self.daemon, self.folder = session, daemon, daemon.folder

    async def call(self, path, body=None, **query):
        token = {"Authorization": f"Bearer {self.folder.read(self.folder.token)}"}
        method, url = "POST" if body else "GET", self.daemon.api + path
        async with self.session.request(method, url, params=query, json=body, headers=token) as got:
            self.headers = got.headers
            is_json = got.content_type == "application/json"
            return got.status, await (got.json() if is_json else got.read())

    async def turn(self, source, on=True, key=None):
        return await self.call("/v1/posters/switch", {"source": source, "on": on, "key": key})

    async def poster(self, item):
        async def settled():
            status, body = await self.call("/v1/poster", item=item)
            return status != 202 and (status, body)

        return await until(settled)

    async def problem(self, name):
        sources = (await self.call("/v1/posters"))[1]["sources"]
        return next(source["problem"] for source in sources if source["name"] == name)


@pytest.fixture
def mirror(monkeypatch):
    with poster_mirror(monkeypatch) as server:
        yield server


@pytest.fixture
async def page(daemons, mirror, tmp_path):
    daemon = await daemons.open("ann", [Rating(DUNE, 5)], api="127.0.0.1:0")
    crowds.add(daemon.folder.path, crowds.movielens_folder(tmp_path / "films"))
    async with aiohttp.ClientSession() as session:
        yield Page(session, daemon)


@pytest.fixture(scope="module")
def sockets():
    """Every address that this process dials, sends to or looks up, while `seen` is a set."""
    watch = SimpleNamespace(seen=None)

    def audit(event, arguments):
        if watch.seen is None:
            return
        if event in ("socket.connect", "socket.sendto", "socket.sendmsg") and arguments[1]:
            watch.seen.add(tuple(arguments[1][:2]))
        elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
            watch.seen.update([arguments[:2]] if arguments[0] != "127.0.0.1" else [])

    sys.addaudithook(audit)
    yield watch
    watch.seen = None


async def test_with_posters_off_nothing_but_peer_traffic_leaves(page, mirror, daemons, sockets):
    ann, sockets.seen = page.daemon, set()
    ann.start()
    ben = await daemons.start("ben", [Rating(DUNE, 5), Rating(Item.parse("Ran (1985)"), 5)], ann)
    await until(lambda: recommended(ann, source="swarm"))
    assert (await page.call("/v1/want", {"item": HEAT}))[0] == 200
    for path in ("/v1/watchlist", "/v1/recommendations", "/v1/posters", "/v1/status", "/"):
        assert (await page.call(path))[0] == 200
    for item in (HEAT, DUNE.name, "Ran (1985)"):
        assert await page.poster(item) == (204, b"")
    ports = {ann.site.listening.port, ben.site.listening.port, int(ann.api.rpartition(":")[2])}
    peers = {("127.0.0.1", port) for port in ports}
    assert sockets.seen and sockets.seen <= peers

    await page.turn("tmdb", key=KEY)
    assert await page.poster(DUNE.name) == (204, b"")
    assert not mirror.asked
    await page.poster(HEAT)
    assert sockets.seen - peers == {("127.0.0.1", mirror.server_port)}
    sockets.seen = None


@pytest.mark.parametrize("key", [KEY, f"a.{KEY}"])
async def test_a_poster_is_fetched_once_and_goes_with_its_key(page, mirror, key):
    assert (await page.turn("tmdb"))[0] == 400
    status, about = await page.turn("tmdb", key=key)
    assert (status, about["kinds"], KEY in str(about)) == (200, ["film", "series"], False)
    assert await page.poster(HEAT) == await page.poster(HEAT) == (200, png())
    assert page.headers["Content-Type"] == "image/png"
    assert [path for path, _ in mirror.asked] == [FIND, IMAGE]
    assert mirror.asked[1][1] == {}

    await page.turn("tmdb", on=False)
    assert await page.poster(HEAT) == (204, b"")
    kept = [file.read_bytes() for file in page.folder.path.rglob("*") if file.is_file()]
    assert not [content for content in kept if KEY.encode() in content or png() in content]


async def test_a_title_only_fills_a_parameter_and_a_lookalike_is_not_taken(page, mirror):
    await page.turn("tmdb", key=KEY)
    title = "http://elsewhere.example/a.jpg?api_key=x&b#"
    found = [
        {"title": "Other", "poster_path": "/no.jpg"},
        {"title": title, "poster_path": "/heat.jpg"},
    ]
    mirror.replies[SEARCH] = {"results": found}
    assert await page.poster(f"{title} (2020)") == (200, png())
    assert mirror.asked[0] == (SEARCH, {"query": title, "year": "2020", "api_key": KEY})
    assert await page.poster("Neither (2020)") == (204, b"")
    assert len(mirror.asked) == 3


async def test_what_is_not_a_plain_small_picture_is_never_served(page, mirror):
    await page.turn("tmdb", key=KEY)
    bodies = [
        b'<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>',
        png(declared=(60_000, 60_000)),
        png() + bytes(connection.MOST_BYTES),
    ]
    mirror.replies[SEARCH] = {"results": [{"poster_path": "/heat.jpg"}]}
    for year, body in enumerate(bodies, 2001):
        mirror.replies[IMAGE] = (200, {"Content-Type": "image/png"}, body)
        assert await page.poster(f"Film ({year})") == (204, b"")
        assert mirror.asked[-1][0] == IMAGE


async def test_a_strange_answer_is_no_poster(page, mirror):
    await page.turn("tmdb", key=KEY)
    paths = ["//elsewhere.example/a.jpg", "/../../a.jpg", "/a.svg", None, 7]
    answers = [b"<html>", [], {"results": 3}, *({"results": [{"poster_path": p}]} for p in paths)]
    for year, mirror.replies[SEARCH] in enumerate(answers, 2001):
        assert await page.poster(f"Film ({year})") == (204, b"")
    assert [path for path, _ in mirror.asked] == [SEARCH] * len(answers)


@pytest.mark.parametrize(
    ("host", "followed"),
    [
        ("https://ia8.us.archive.org", True),
        ("https://notarchive.org", False),
        ("http://archive.org", False),
    ],
)
async def test_a_redirect_is_followed_only_to_the_services_own_hosts(page, mirror, host, followed):
    await page.turn("openlibrary")
    mirror.replies[COVER] = (302, {"Location": f"{host}/dune.jpg"}, b"")
    mirror.replies[there := f"{host.partition('//')[2]}/dune.jpg"] = png()
    assert await page.poster(DUNE.name) == ((200, png()) if followed else (204, b""))
    assert (there in dict(mirror.asked)) == followed


async def test_ones_own_server_is_asked_first_and_its_redirect_is_not_followed(page, mirror):
    elsewhere = {"Location": f"http://127.0.0.1:{mirror.server_port}/{IMAGE}"}
    replies = [Reply(200, png(4, 6)), Reply(302, b"", elsewhere)]
    with Jellyfin() as server:
        for title, year in (("Heat", 1995), ("Alien", 1979)):
            server.add(title, year)
        server.trouble = lambda request: replies.pop(0) if "/Images/" in request.path else None
        words = (
            "follow",
            "jellyfin",
            server.url,
            "--user",
            "ann",
            "--yes",
            "--data",
            page.folder.path,
        )
        await asyncio.to_thread(cli, *words, env={"PEERPROFILE_PASSWORD": server.password})
        assert await page.poster(HEAT) == (204, b"")
        await page.turn("library")
        assert await page.poster("Ronin (1998)") == (204, b"")
        await page.turn("tmdb", key=KEY)
        assert await page.poster(HEAT) == (200, png(4, 6))
        assert await page.poster("Alien (1979)") == (204, b"")
    assert (replies, [path for path, _ in mirror.asked]) == ([], [SEARCH])


async def test_a_book_with_no_isbn_is_searched_for(page, mirror):
    await page.turn("openlibrary")
    mirror.replies["openlibrary.org/search.json"] = {"docs": [{"cover_i": 7}]}
    mirror.replies["covers.openlibrary.org/b/id/7-M.jpg"] = png()
    assert await page.poster("Kindred (book by Octavia Butler)") == (200, png())


async def test_a_silent_service_delays_nothing_and_few_items_wait(page, mirror, monkeypatch):
    monkeypatch.setattr(connection, "SECONDS", 600)
    monkeypatch.setattr(fetcher, "MOST_WAITING", 6)
    await page.turn("tmdb", key=KEY)
    mirror.awake.clear()
    for year in range(2001, 2011):
        assert (await page.call("/v1/poster", item=f"Film ({year})"))[0] == 202
    await until(lambda: len(mirror.asked) == 4)
    assert (await page.call("/v1/recommendations"))[1]["items"]
    mirror.awake.set()
    await page.poster("Film (2006)")
    await page.poster(HEAT)
    assert sorted(query["year"] for _, query in mirror.asked if "year" in query) == [
        str(year) for year in range(2001, 2007)
    ]


@pytest.mark.parametrize(
    ("reply", "words"),
    [((429, {"Retry-After": "900"}, b""), "refuses"), ((503, {}, b""), "503"), (None, "the key")],
)
async def test_a_failing_service_is_named_and_left_alone(page, mirror, reply, words):
    await page.turn("tmdb", key=KEY if reply else "mistyped")
    good, mirror.replies[FIND] = mirror.replies[FIND], reply
    assert await page.poster(HEAT) == await page.poster("Ronin (1998)") == (204, b"")
    assert len(mirror.asked) == 1
    assert words in await page.problem("tmdb")

    mirror.replies[FIND] = good
    await page.turn("tmdb", key=f"a.{KEY}")
    assert await page.poster(HEAT) == (200, png())


async def test_requests_keep_to_the_rate_and_stop_when_it_is_turned_off(page, mirror, monkeypatch):
    monkeypatch.setitem(SOURCES, "tmdb", replace(TMDB, rate=(2, 600)))
    woken, waits = asyncio.Event(), []

    async def sleep(seconds):
        waits.append(seconds)
        await woken.wait()

    monkeypatch.setattr(connection, "asyncio", SimpleNamespace(sleep=sleep, Lock=asyncio.Lock))
    await page.turn("tmdb", key=KEY)
    await page.poster(HEAT)
    assert (await page.call("/v1/poster", item="Ronin (1998)"))[0] == 202
    assert (await until(lambda: waits))[0] > 500
    await page.turn("tmdb", on=False)
    woken.set()
    await until(lambda: not any("in_turn" in repr(task) for task in asyncio.all_tasks()))
    assert len(mirror.asked) == 2


def test_the_cache_drops_the_old_and_keeps_to_its_size(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 25_000)
    kept, now = Cache(Folder(tmp_path)), time.time()
    days = {"a": 1, "b": 2, "c": 3, "old": 180, "miss": 8}
    for name, age in days.items():
        kept.put(TMDB, name, b"" if name == "miss" else bytes(10_000))
        [file] = (f for f in tmp_path.glob("posters/tmdb/*") if f.stat().st_mtime > now - 3600)
        os.utime(file, (now - age * 86_400,) * 2)
    assert [name for name in days if kept.get(TMDB, name) is not None] == ["a", "b", "c"]
    kept.sweep()
    assert [name for name in days if kept.get(TMDB, name) is not None] == ["a", "b"]
    assert len(list(tmp_path.glob("posters/tmdb/*"))) == 2


async def test_a_daemon_deletes_old_pictures_unasked(daemons):
    give(daemons.root / "ann", {HEAT: 4})
    switches.switch(folder := Folder(daemons.root / "ann"), "openlibrary", True)
    Cache(folder).put(OPEN_LIBRARY, "old", png())
    [file] = folder.path.glob("posters/*/*")
    os.utime(file, (0, 0))
    await daemons.open("ann", api="127.0.0.1:0")
    await until(lambda: not file.exists())
