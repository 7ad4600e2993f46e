"""The lists that Radarr and Letterboxd read."""

import csv
import sqlite3
from asyncio import to_thread
from contextlib import closing

import aiohttp
import pytest

from peerprofile import PeerprofileError
from peerprofile.taste.items import Item
from peerprofile.watchlist import letterboxd
from peerprofile.watchlist.entries import Entry

HEAT = {"title": "Heat (1995)", "imdb_id": "tt0113277", "id": 949}


@pytest.fixture
async def get(daemons, ann):
    ann.add_crowd()
    daemon = await daemons.open("ann", api="127.0.0.1:0")

    async def get(path, **headers):
        async with session.get(daemon.api + path, headers=headers, allow_redirects=False) as got:
            return got.status, await got.json()

    async with aiohttp.ClientSession() as session:
        yield get


async def test_radarr_gets_films_alone_and_no_null(ann, get):
    for typed in ("Heat (1995)", "New (2030)", "Undated (film)", "Ronin (1998 series)"):
        ann("want", typed)
    path = ann.json("radarr", "on")["path"]
    assert await get(path) == (200, [HEAT, {"title": "New (2030)"}])
    ann("crowd", "remove", "films")
    assert (await get(path))[1][0] == HEAT


async def test_the_secret_opens_that_list_and_nothing_else(ann, get):
    ann("want", "Heat (1995)")
    token = ann.folder.read(ann.folder.token)
    assert (await get(f"/lists/{token}/radarr.json"))[0] == 404
    path = ann.json("radarr", "on")["path"]
    assert ann.json("radarr", "on")["url"].endswith(path)
    assert (await get("/lists/é/radarr.json"))[0] == 404
    assert (await get("/v1/watchlist", Authorization=f"Bearer {path.split('/')[2]}"))[0] == 401
    renewed = ann.json("radarr", "renew")["path"]
    assert [(await get(each))[0] for each in (path, renewed)] == [404, 200]
    assert ann.json("radarr", "off") == {"path": None, "url": None}
    assert (await get(renewed))[0] == 404


def _damage_store(ann):
    with closing(sqlite3.connect(ann.folder.store, isolation_level=None)) as db:
        db.execute("UPDATE watchlist SET ids = '{'")


def _damage_crowd(ann):
    for file in (ann.folder.path / "crowds").rglob("*"):
        if file.is_file():
            file.write_bytes(b"damaged")


@pytest.mark.parametrize(
    "trouble",
    [
        lambda ann: ann("unwant", "heat"),
        lambda ann: ann("seen", "Heat (1995)"),
        lambda ann: ann.folder.store.unlink(),
        _damage_store,
        _damage_crowd,
    ],
)
async def test_any_trouble_is_503_and_never_an_empty_list(ann, get, trouble):
    ann("want", "Heat (1995)")
    path = ann.json("radarr", "on")["path"]
    await to_thread(trouble, ann)
    status, answer = await get(path)
    assert status == 503 and str(ann.folder.path) not in answer["error"]


def test_letterboxd_gets_films_with_its_own_quoting(ann):
    ann.add_crowd()
    for typed in ("Dune (book by Frank Herbert)", 'Say "Hi", Léon \\ (2001)', "Heat (1995)"):
        ann("want", typed)
    assert ann("watchlist", "--letterboxd").splitlines() == [
        "imdbID,tmdbID,Title,Year",
        "tt0113277,949,Heat,1995",
        r',,"Say \"Hi\", Léon \\",2001',
    ]


@pytest.mark.parametrize("delimiter", ",;")
def test_no_spreadsheet_finds_a_formula(delimiter):
    titles = ["=1+1", "@SUM(A1)", '-2"', 'x",=1+1', 'x", +1', "x;=1+1", 'x\\",@A', 'x","=1']
    text = letterboxd.to_csv(Entry(0, Item("film", title, 2001), ()) for title in titles)
    rows = [next(csv.reader([line], delimiter=delimiter)) for line in text.splitlines()]
    assert len(rows) == 1 + len(titles)
    assert not [cell for row in rows for cell in row if cell.strip().startswith(tuple("=+-@"))]


def test_a_file_too_large_for_letterboxd_is_refused():
    with pytest.raises(PeerprofileError, match="over 1 MB"):
        letterboxd.to_csv([Entry(0, Item("film", "é" * 100, 2001), ())] * 5000)
