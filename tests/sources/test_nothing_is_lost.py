"""Whose word wins: the source's, or what the person did here."""

import sqlite3
import time

import pytest

from peerprofile.sources import sync
from tests.sources.mocks import Feed, Goodreads, Jellyfin, Reply, book, diary

HEAT, RAN = "Heat (1995)", "Ran (1985)"


@pytest.fixture
def feed(serve):
    return serve(Feed(diary("Heat", 1995, 4, tmdb=949), diary("Ran", 1985, 5)))


@pytest.fixture
def followed(ann, feed):
    ann.follow("letterboxd", feed.url)
    return feed


def table(tmp_path, *rows):
    (file := tmp_path / "table.csv").write_text("\n".join(("title,year,rating", *rows)))
    return file


def test_a_second_sync_leaves_the_store_untouched(ann, followed):
    before = ann.folder.store.read_bytes(), ann.folder.store.stat().st_mtime_ns
    assert ann.sync()["report"]["changed"] == 0
    assert (ann.folder.store.read_bytes(), ann.folder.store.stat().st_mtime_ns) == before


def test_what_leaves_the_feed_or_loses_its_stars_stays(ann, followed):
    followed.items = [diary("Heat", 1995)]
    ann.sync()
    assert ann.stars == {HEAT: 4, RAN: 5}


def test_a_change_at_the_source_is_taken_though_it_keeps_its_date(ann, followed):
    followed.items[0] = diary("Heat", 1995, 2)
    assert ann.sync()["report"]["changed"] == 1
    assert ann.stars[HEAT] == 2


def test_an_older_entry_that_a_deleted_one_uncovers_is_no_news(ann, followed):
    followed.items[0] = diary("Heat", 1995, 1, at=1_000_000_000)
    ann.sync()
    assert ann.stars[HEAT] == 4


@pytest.mark.parametrize("stars", [2, 4])
def test_a_rating_made_here_after_the_sources_change_stays(ann, followed, stars):
    followed.items[0] = diary("Heat", 1995, 5, at=time.time() - 5)
    ann("rate", HEAT, stars)
    assert ann.sync()["report"]["kept"] == 1
    ann.sync()
    assert ann.stars[HEAT] == stars


def test_a_change_at_the_source_after_a_rating_here_is_taken(ann, followed):
    ann("rate", HEAT, 2)
    ann.sync()
    assert ann.stars[HEAT] == 2
    followed.items[0] = diary("Heat", 1995, 5)
    ann.sync()
    assert ann.stars[HEAT] == 5


@pytest.mark.parametrize(("seconds", "stars"), [(-60, 2), (30, 5), (86_400, 2)])
def test_on_first_following_the_date_decides_unless_it_is_to_come(ann, feed, seconds, stars):
    ann("rate", HEAT, 2)
    feed.items = [diary("Heat", 1995, 5, at=time.time() + seconds)]
    ann.follow("letterboxd", feed.url)
    assert ann.stars == {HEAT: stars}


def test_an_import_counts_as_made_here(ann, feed, tmp_path):
    ann("name", "Ann")
    with sqlite3.connect(ann.folder.store) as db:  # The store is older than the entry.
        db.execute("UPDATE edits SET at = 0")
    db.close()
    ann("import", table(tmp_path, "Heat,1995,2"), "--kind", "film")
    ann.follow("letterboxd", feed.url)
    assert ann.stars[HEAT] == 2


def test_a_heart_never_replaces_stars(ann, feed):
    ann("rate", HEAT, 2)
    feed.items = [diary("Heat", 1995, like="Yes", at=time.time() + 30)]
    ann.follow("letterboxd", feed.url)
    assert ann.stars == {HEAT: 2}


def test_a_private_mark_and_a_dismissal_stay(ann, followed):
    ann("private", HEAT)
    ann("dismiss", "Jaws (1975)")
    followed.items = [diary("Heat", 1995, 5), diary("Jaws", 1975, 5, at=time.time() + 30)]
    ann.sync()
    heat, jaws = ann.ratings[HEAT], ann.ratings["Jaws (1975)"]
    assert (heat.stars, heat.private, jaws.stars, jaws.dismissed) == (5, True, None, True)


def test_what_was_unrated_never_comes_back_and_leaves_no_title(ann, followed, serve):
    ann("unrate", HEAT)
    ann.sync()
    followed.items[0] = diary("Heat", 1995, 5, at=time.time() + 30)
    ann.sync()
    ann("unfollow", "letterboxd")
    ann.follow("letterboxd", serve(Feed(diary("Heat: Renamed", 1995, 3, tmdb=949))).url)
    assert ann.stars == {RAN: 5}
    assert not ann.files_with("Heat")

    ann("seen", HEAT)
    ann.follow("letterboxd", followed.url)
    assert ann.stars[HEAT] is None


def test_undoing_a_dismissal_bars_no_later_rating(ann, followed):
    ann("dismiss", "Jaws (1975)")
    ann("unrate", "Jaws (1975)")
    followed.items.append(diary("Jaws", 1975))
    ann.sync()
    assert "Jaws (1975)" not in ann.stars
    followed.items[-1] = diary("Jaws", 1975, 4)
    ann.sync()
    assert ann.stars["Jaws (1975)"] == 4


def test_a_film_dated_a_year_apart_is_one_film_and_stays_unrated(ann, feed, tmp_path):
    imdb = "Const,Your Rating,Title,Title Type,Year\ntt0089881,6,Ran,Movie,1986\n"
    (file := tmp_path / "imdb.csv").write_text(imdb)
    ann("import", file)
    ann.follow("letterboxd", feed.url)
    assert ann.stars == {"Ran (1986)": 3, HEAT: 4}
    ann("unrate", "Ran (1986)")
    ann.sync()
    assert ann.stars == {HEAT: 4}


def test_an_entry_that_joins_two_items_keeps_their_stars_and_marks(ann, serve):
    ann("seen", "Amelie (2001)")
    ann("rate", "Le Fabuleux Destin (2001)", 2, "--private")
    server = serve(Jellyfin())
    server.add("Amelie", 2001, original="Le Fabuleux Destin", Rating=10)
    ann.follow("jellyfin", server.url, "--user", "ann", password=server.password)
    assert [(r.stars, r.private) for r in ann.ratings.values()] == [(2, True)]


def test_a_rating_of_a_guessed_kind_is_left_alone(ann, feed, tmp_path):
    ann("import", table(tmp_path, "Heat,1995,2"))
    before = ann.ratings[HEAT]
    assert before.guessed
    ann.follow("letterboxd", feed.url)
    assert ann.ratings[HEAT] == before


def test_an_import_can_be_undone_after_a_sync(ann, feed, tmp_path):
    ann("import", table(tmp_path, "Heat,1995,1", "Jaws,1975,1"), "--kind", "film")
    ann.follow("letterboxd", feed.url)
    assert ann.ratings[HEAT].item.ids == ("tmdb:949",)
    assert ann.json("import", "--undo") == {"removed": 2, "restored": 0}
    assert ann.stars == {RAN: 5}
    ann.sync()
    assert ann.stars == {RAN: 5, HEAT: 4}


def test_a_private_source_shares_nothing_until_it_is_told_to(ann, followed):
    ann("rate", "Jaws (1975)", 5)
    ann.follow("letterboxd", followed.url, "--private")
    followed.items.append(diary("Alien", 1979, 5))
    assert ann.follow("letterboxd", followed.url)["private"]
    assert [name for name, rating in ann.ratings.items() if not rating.private] == ["Jaws (1975)"]
    ann("share", RAN)
    ann.sync()
    assert not ann.ratings[RAN].private


def test_an_unwanted_book_stays_off_the_watchlist(ann, serve):
    shelves = serve(Goodreads(to_read=[book("Kindred", "Octavia Butler")]))
    ann.follow("goodreads", f"{shelves.url}/user/show/42")
    ann("unwant", "Kindred (book by Octavia Butler)")
    ann.sync()
    assert ann.json("watchlist") == []


def test_a_fetch_that_fails_on_a_later_page_stores_nothing(ann, serve):
    server = serve(Jellyfin())
    ann.follow("jellyfin", server.url, "--user", "ann", password=server.password)
    before = ann.folder.store.read_bytes()
    for year in range(1990, 1995):
        server.add("Film", year, Played=True)
    server.trouble = lambda request: request.query["startIndex"] == "4" and Reply(500)
    assert ann.sync()["failure"] == "server error"
    assert ann.folder.store.read_bytes() == before
    server.trouble = None
    assert ann.sync()["report"]["changed"] == 5


def test_a_write_that_fails_half_way_stores_nothing(ann, followed, serve, monkeypatch):
    def fail(*arguments):
        raise sqlite3.OperationalError("disk I/O error")

    followed.items.append(diary("Jaws", 1975, 4))
    with monkeypatch.context() as patch:
        patch.setattr(sync.ledger, "write", fail)
        assert ann.sync()["failure"] == "store"
        ann.error("follow", "letterboxd", serve(Feed(diary("Babe", 1995, 4))).url, "--yes")
    assert ann.stars == {HEAT: 4, RAN: 5}
    assert ann.sync()["report"]["changed"] == 1


def test_a_source_that_is_unfollowed_during_its_sync_stores_nothing(ann, followed):
    from peerprofile.sources.following import unfollow

    followed.items.append(diary("Jaws", 1975, 4))
    followed.trouble = lambda request: unfollow(ann.folder, "letterboxd")
    ann.run("sync")
    assert ann.stars == {HEAT: 4, RAN: 5}
    assert not list((ann.folder.path / "sources").iterdir())
