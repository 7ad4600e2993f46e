"""Jellyfin and Plex, each against a mock that something of the real service's vouches for."""

import threading
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from jsonschema import ValidationError

from peerprofile.sources.artwork import poster_request
from peerprofile.store import library
from peerprofile.store.database import open_store
from peerprofile.taste.items import Item
from tests.sources.mocks import Jellyfin, Plex, Reply
from tests.sources.mocks.jellyfin import POSTER, USER_ID
from tests.sources.mocks.server import Request as Asked
from tests.support.daemons import wait_for


@pytest.fixture(params=["checked", "unchecked"])
def jellyfin(request, serve):
    """The tests also run where the schema is not at hand."""
    schema = request.getfixturevalue("jellyfin_schema") if request.param == "checked" else None
    server = serve(Jellyfin(schema, base="/jellyfin"))
    ids = {"IMDB": "tt0113277", "Tmdb": "949"}
    server.add("Heat", 1995, ids=ids, genres=["Crime"], Played=True, IsFavorite=True)
    server.add("Ran", 1985, original="乱", Played=True)
    server.add("Fargo", 2014, "Series", ids={"Tmdb": "60622"}, PlayedPercentage=30)
    server.add("Jaws", 1975, Rating=3, IsFavorite=True)
    server.add("Alien", 1979, genres=["Science Fiction"], PlayedPercentage=30)
    server.add("Babe", 1995)
    server.add("Holiday", None)
    return server


@pytest.fixture
def plex(serve):
    server = serve(Plex())
    guids, genres = ["imdb://tt0113277", "tmdb://949"], ["Crime"]
    server.add("Heat", 1995, guids=guids, genres=genres, viewCount=1, userRating=9.0)
    server.add("Ran", 1985, marked=True, guid="com.plexapp.agents.imdb://tt0089881?lang=en")
    server.add("Jaws", 1975, viewCount=2, userRating=8.1)
    server.add("Alien", 1979, userRating=-1)
    server.add("1917", 2019)
    server.add("Fargo", 2014, "2", guids=["tmdb://60622"], viewedLeafCount=3)
    server.add("At the beach", 2020, "4", viewCount=9)
    return server


def sign_in(ann, server):
    return ann.follow("jellyfin", server.url, "--user", "ann", password=server.password)


def poster(ann, name):
    url, headers, _ = poster_request(ann.folder, Item.parse(name))
    with build_opener(ProxyHandler({})).open(Request(url, headers=headers)) as reply:
        return reply.read()


def test_jellyfin_gives_watched_favourites_ids_genres_and_posters(ann, jellyfin):
    assert sign_in(ann, jellyfin)["report"]["available"] == 7
    assert ann.stars == {
        "Heat (1995)": 4,
        "Ran (1985)": None,
        "Fargo (2014 series)": None,
        "Jaws (1975)": 1.5,
    }
    assert ann.ratings["Heat (1995)"].item.ids == ("imdb:tt0113277", "tmdb:949")
    assert ann.ratings["Fargo (2014 series)"].item.ids == ("tmdb-tv:60622",)
    with open_store(ann.folder) as db:
        assert {item.title: g for item, g in library.genres(db)} == {
            "Heat": ("Crime",),
            "Alien": ("Sci-Fi",),
        }
    assert poster(ann, "Alien (1979)") == POSTER
    assert poster_request(ann.folder, Item.parse("Ikiru (1952)")) is None

    before = ann.folder.store.read_bytes()
    jellyfin.items.reverse()
    assert ann.sync()["failure"] is None
    assert ann.folder.store.read_bytes() == before
    jellyfin.items.clear()
    assert ann.sync()["report"]["available"] == 0
    assert len(ann.stars) == 4
    ann("unfollow", "jellyfin")
    with open_store(ann.folder) as db:
        assert library.available_items(db) is None


def test_quick_connect_needs_no_password_and_falls_back_on_one(ann, jellyfin, monkeypatch):
    def enter_code():
        wait_for(lambda: any("Connect/Connect" in r.path for r in jellyfin.requests[:-1]))
        jellyfin.approve()

    monkeypatch.setattr("peerprofile_cli.following._POLL_SECONDS", 0.01)
    threading.Thread(target=enter_code, daemon=True).start()
    assert f"enter {jellyfin.code}" in ann("follow", "jellyfin", jellyfin.url, "--yes")
    [first] = jellyfin.tokens.values()
    jellyfin.quick_connect = False
    typed = f"ann\n{jellyfin.password}\n"
    assert "is off" in ann("follow", "jellyfin", jellyfin.url, "--yes", input=typed)
    [second] = jellyfin.tokens.values()
    assert first != second
    assert ann.sync()["failure"] is None


def test_available_and_the_playlist_hold_only_what_is_on_the_server(ann, jellyfin, tmp_path):
    liked = ("Heat (1995)", "Alien (1979)", "Ikiru (1952)", "Babe (1995)")
    rows = (f"{user},{title},5" for user in "abc" for title in liked)
    (crowd := tmp_path / "crowd.csv").write_text("\n".join(("user,title,rating", *rows)))
    ann("crowd", "add", crowd)
    jellyfin.playlists["c" * 32] = theirs = {"Name": "peerprofile picks", "Ids": []}
    sign_in(ann, jellyfin)
    assert len(ann.json("recommend")["items"]) == 3
    picks = [pick["item"] for pick in ann.json("recommend", "--available")["items"]]
    assert sorted(picks) == ["Alien (1979)", "Babe (1995)"]
    assert len(jellyfin.playlists) == 1

    def ours():
        [playlist] = (each for each in jellyfin.playlists.values() if each is not theirs)
        assert (playlist["IsPublic"], playlist["UserId"]) == (False, USER_ID)
        names = {item["Id"]: item["Name"] for item in jellyfin.items}
        return [names[id] for id in playlist["Ids"]]

    ann("playlist", "on")
    assert ours() == [pick.partition(" (")[0] for pick in picks]
    jellyfin.items[4]["UserData"]["Played"] = True
    ann.sync()
    assert ours() == ["Babe"]
    assert theirs["Ids"] == []
    jellyfin.playlists.clear()
    ann.sync()
    assert ours() == ["Babe"]

    jellyfin.trouble = lambda request: "Playlists" in request.path and Reply(403)
    result = ann.sync()
    assert result["failure"] is None
    assert "playlist was not updated" in result["message"]
    ann("playlist", "off")
    assert "playlist" not in ann.sync()["message"]
    written = {r.path.split("/")[2] for r in jellyfin.requests if r.method != "GET"}
    assert written == {"Users", "Playlists"}


@pytest.mark.parametrize(
    ("asked", "answer"),
    [
        (("GET", "/Items", {"limit": "5", "collapseBoxSets": "false"}, None), {}),
        (("GET", "/Items", {"fields": "Genres,Stars"}, None), {}),
        (("GET", "/Items", {}, None), {"Items": [{"Type": "Film"}]}),
        (("POST", "/Playlists", {}, {"Name": "Picks", "Public": False}), {}),
        (("POST", "/Playlists", {}, {"Ids": ["Heat"]}), {}),
    ],
)
def test_the_schema_refuses_a_wrong_request_or_reply(jellyfin_schema, asked, answer):
    method, path, query, body = asked
    request = Asked(method, path, query, {"Content-Type": "application/json"}, body)
    with pytest.raises((ValidationError, KeyError)):
        jellyfin_schema.check(request, Reply(200, answer))


def test_plexapi_reads_the_mock_as_we_do(ann, plex):
    from plexapi.exceptions import Unauthorized
    from plexapi.server import PlexServer

    with pytest.raises(Unauthorized):
        PlexServer(plex.url, "wrong")
    sections = PlexServer(plex.url, plex.token).library
    films = sections.section("Films").search(container_size=2)
    [series] = sections.section("Series").all()
    assert (films[0].userRating, films[0].viewCount, series.viewedLeafCount) == (9, 1, 3)
    assert [guid.id for guid in films[0].guids] == ["imdb://tt0113277", "tmdb://949"]
    assert [genre.tag for genre in films[0].genres] == ["Crime"]
    assert sections.section("Music").all() == []

    ann.follow("plex", plex.url, token=plex.token)
    with open_store(ann.folder) as db:
        ours = [(item.title, item.year) for item in library.available_items(db)]
    assert ours == [(each.title, each.year) for each in (*films, series)]


@pytest.mark.parametrize("totals", [True, False])
def test_plex_gives_watched_and_the_persons_own_stars(ann, plex, totals):
    plex.totals = totals
    assert "had a fraction" in ann.follow("plex", plex.url, token=plex.token)["message"]
    assert ann.stars == {
        "Heat (1995)": 4.5,
        "Ran (1985)": None,
        "Jaws (1975)": None,
        "Fargo (2014 series)": None,
    }
    assert ann.ratings["Ran (1985)"].item.ids == ("imdb:tt0089881",)
    assert poster(ann, "Heat (1995)") == b"a poster of /library/metadata/100/thumb/1"


def test_plex_stars_are_distrusted_where_a_tool_wrote_many(ann, plex):
    for year in range(2000, 2003):
        plex.add("Scored", year, userRating=7.3)
    assert "no stars were taken" in ann.follow("plex", plex.url, token=plex.token)["message"]
    assert list(ann.stars.values()) == [None] * 4


@pytest.mark.parametrize("junk", [None, 7, 1e999, "x", "\ud800", [], [[]], {"a": None}, True])
def test_fields_of_the_wrong_type_are_passed_over(ann, serve, plex, junk):
    jellyfin = serve(Jellyfin(page=100))
    jellyfin.add("Heat", 1995, original="H", Played=True)
    plex.page, plex.sections["1"][1:] = 100, []
    for items, id in ((jellyfin.items, "Id"), (plex.sections["1"], "ratingKey")):
        items += [items[0] | {id: f"x{field}", field: junk} for field in items[0].keys() - {id}]
    jellyfin.add("Ran", 1985, ids={"Imdb": junk}, Played=junk, Rating=junk, IsFavorite=junk)
    sign_in(ann, jellyfin)
    ann.follow("plex", plex.url, token=plex.token)
    assert "Heat (1995)" in ann.stars
