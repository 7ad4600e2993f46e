"""Watchlists and genres, into the store from files and out of it again."""

import json

import pytest

from peerprofile.store import watchlist
from peerprofile.store.database import open_store
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.sharing import Sharing
from tests.support.imports import held, imported, read, stored, zipped

LETTERBOXD = "Date,Name,Year,Letterboxd URI\n2024-01-01,Casino,1995,https://boxd.it/a\n"
RATINGS = "Date,Name,Year,Letterboxd URI,Rating\n2024-01-01,Heat,1995,https://boxd.it/b,4\n"
IMDB = (
    "Position,Const,Title,Title Type,Year,Genres,Your Rating\n"
    '1,tt0112641,Casino,Movie,1995,"Crime, Drama",\n'
    '2,tt0113277,Heat,Movie,1995,"Action, Crime",9\n'
)
DUNE = "Dune (book by Frank Herbert)"
TRAKT = [{"listed_at": "2024", "movie": {"title": "Casino", "year": 1995, "ids": {"trakt": 1}}}]


@pytest.mark.parametrize(
    ("file", "content", "name"),
    [
        ("watchlist.csv", LETTERBOXD, "Casino (1995)"),
        ("WATCHLIST.csv", IMDB, "Casino (1995)"),
        ("lists-watchlist.json", json.dumps(TRAKT), "Casino (1995)"),
        (
            "watchlist_2024.csv",
            "TMDb ID,Type,Name,Your Rating\n524,movie,Casino,\n",
            "Casino (film)",
        ),
        (
            "a.csv",
            "SIMKL_ID,Title,Type,Year,Watchlist\n1,Casino,movie,1995,plantowatch\n",
            "Casino (1995)",
        ),
        (
            "a.csv",
            "media_id,source,media_type,title,status\n1,tmdb,movie,Casino,Planning\n",
            "Casino (film)",
        ),
        (
            "a.csv",
            "series_animedb_id,series_title,my_status\n1,Monster,Plan to Watch\n",
            "Monster (series)",
        ),
        ("a.csv", "Title,Author,My Rating,Exclusive Shelf\nDune,Frank Herbert,0,to-read\n", DUNE),
        ("a.csv", "Title,Authors,Star Rating,Read Status\nDune,Frank Herbert,,to-read\n", DUNE),
        ("a.csv", "title,author_text,rating,shelf\nDune,Frank Herbert,,to-read\n", DUNE),
        (
            "a.csv",
            'Title,Primary Author,Rating,Collections\nDune,"Herbert, Frank",,To read\n',
            DUNE,
        ),
        ("a.csv", "objectname,objectid,rating,wishlist\nAzul,1,0,1\nGo,2,0,0\n", "Azul (game)"),
    ],
)
def test_each_services_watchlist_is_wanted_and_not_seen(file, content, name):
    ratings, report = read(content, file)
    assert [want.item.name for want in report.wants] == [name]
    assert not (report.seen or report.warnings or report.unreadable)
    assert name not in [rating.name for rating in ratings]


def test_other_lists_are_not_the_watchlist_unless_one_of_imdbs_is_given_alone():
    files = {"ratings.csv": RATINGS, "lists/old-watchlist.csv": LETTERBOXD, "4f2a.csv": IMDB}
    assert read(zipped(files | {"deleted/watchlist.csv": LETTERBOXD}), "a.zip")[1].wants == []
    report = read(IMDB, "4f2a.csv")[1]
    assert len(report.wants) == 1 and "taken for your watchlist" in report.warnings[0]


def test_two_services_join_and_a_repeat_writes_nothing(ann):
    imported(ann.folder, ("watchlist.csv", LETTERBOXD.encode()), ("watchlist.csv", IMDB.encode()))
    [entry] = ann.json("watchlist")
    assert (entry["ids"], entry["genres"]) == (["imdb:tt0112641"], ["Crime", "Drama"])
    before = ann.folder.store.read_bytes()
    report = imported(ann.folder, ("watchlist.csv", IMDB.encode())).to_json()
    assert (report["wanted"], report["newly_wanted"]) == (1, 0)
    report = imported(
        ann.folder, ("watchlist.csv", IMDB.replace("2641", "1").encode()), dry_run=True
    )
    assert (report.newly_wanted, ann.folder.store.read_bytes()) == (1, before)


def test_undo_takes_back_only_the_last_imports_wants(ann):
    def wishes(*titles):
        rows = "".join(f",{title},1995,x\n" for title in titles)
        return ("watchlist.csv", f"Date,Name,Year,Letterboxd URI\n{rows}".encode())

    imported(ann.folder, wishes("Earlier"), RATINGS)
    assert ann.json("import", "--undo") == {"removed": 1, "restored": 0}
    imported(ann.folder, RATINGS, wishes("Earlier", "Added", "Confirmed"))
    ann("want", "Confirmed (1995)")
    assert ann.json("import", "--undo") == {"removed": 1, "restored": 0}
    assert ann.wants() == ["Confirmed (1995)", "Earlier (1995)"]
    assert held(ann.folder) == {"Heat (1995)": 4}


@pytest.mark.parametrize("name", ["backup.csv", "backup.json"])
def test_an_export_restores_the_watchlist_and_the_genres(ann, ben, tmp_path, name):
    imported(ann.folder, IMDB)
    for typed in (DUNE, "=1+1 (2001)"):
        ann("want", typed)
    ann("export", tmp_path / name)
    ben("import", tmp_path / name)
    assert ben.json("watchlist") == ann.json("watchlist") and len(ben.wants()) == 3
    assert stored(ben.folder) == stored(ann.folder)


def test_the_release_takes_no_wanted_item_for_one_that_was_seen(ann, ben, tmp_path, released):
    imported(ann.folder, IMDB)
    ann("export", tmp_path / "backup.csv")
    released.cli("import", tmp_path / "backup.csv", "--data", ben.folder.path)
    assert held(ben.folder) == {"Heat (1995)": 4.5}


def test_genres_outlast_new_stars_go_with_unrate_and_are_never_sent(ann):
    def genres():
        with open_store(ann.folder) as db:
            return {item.title: names for item, names in watchlist.genres(db)}

    imported(ann.folder, IMDB, "film,year,rating,genre\nAlien,1979,5,horror|science-fiction\n")
    imported(ann.folder, RATINGS)
    ann("rate", "heat", "5")
    known = {"Heat": ("Action", "Crime"), "Casino": ("Crime", "Drama")}
    assert genres() == known | {"Alien": ("Horror", "Sci-Fi")}
    sent = b"".join(Ballot.of(Sharing(b"own", b"swarm").likes(stored(ann.folder))).items)
    assert b"Heat" in sent and b"Crime" not in sent and b"Casino" not in sent
    ann("unrate", "alien")
    assert genres() == known
