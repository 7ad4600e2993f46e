"""Letterboxd and Goodreads, and the commands as a person meets them."""

import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.sources.services import READERS
from tests.sources.mocks import Feed, Goodreads, Mock, Reply, book, diary
from tests.sources.mocks.feeds import item, rss
from tests.support.cli import cli, cli_json

DUNE, KINDRED = "Dune (book by Frank Herbert)", "Kindred (book by Octavia E. Butler)"


def test_follow_then_sync_stores_a_feeds_ratings_with_no_daemon(serve):
    feed = serve(Feed(diary("Heat", 1995, 4.5, tmdb=949)))
    assert "1 rating" in cli("follow", "letterboxd", f"{feed.url}/feed.xml", "--yes").stdout
    feed.items.insert(0, diary("Ran", 1985, 5))
    assert "New or changed here: 1." in cli("sync").stdout
    assert {r["item"]: r["stars"] for r in cli_json("ratings")} == {
        "Heat (1995)": 4.5,
        "Ran (1985)": 5,
    }


def test_a_diary_gives_stars_hearts_and_watches_but_no_lists(ann, serve):
    entries = [
        diary("Heat", 1995, 3, like="Yes", tmdb=949),
        diary("Ran", 1985, like="No"),
        diary("Heat", 1995, 5, tmdb=949),
        diary("Ran", 1985, 4.5),
        diary("Alien", 1979, like="Yes"),
        diary("Jaws", 1975),
        diary("Chernobyl", 2019, 5, tv=87108),
        diary("Emma", 1996, 2, tmdb=3573),
        diary("Emma", 1996, 4, tmdb=12254),
        diary("Untitled", None, 1),
        diary("Babe", 1995, "lots"),
        item(
            {
                "title": "Paris, Texas, 1984 - ★★★½ (contains spoilers)",
                "guid": "letterboxd-review-1",
            }
        ),
        item({"title": "Best of, 2020", "guid": "letterboxd-list-1"}),
    ]
    feed = serve(Feed(*entries))
    assert ann.follow("letterboxd", feed.url)["report"]["skipped"] == 1
    assert ann.stars == {
        "Heat (1995)": 3,
        "Ran (1985)": 4.5,
        "Alien (1979)": 4,
        "Jaws (1975)": None,
        "Chernobyl (2019 series)": 5,
        "Emma (1996) [tmdb:3573]": 2,
        "Emma (1996) [tmdb:12254]": 4,
        "Untitled (film)": 1,
        "Paris, Texas (1984)": 3.5,
    }
    assert ann.sync()["report"]["changed"] == 0


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("Tom &amp;amp; Jerry", "Tom & Jerry"),
        ("Tom & Jerry", "Tom & Jerry"),
        ("Am&eacute;lie&#8;", "Amélie"),
        ("<![CDATA[Eternity&#039;s <Gate>]]>", "Eternity's <Gate>"),
        ("\x1b[2JRed\x08", "[2JRed"),
    ],
)
def test_a_feed_is_read_despite_flaws(ann, serve, written, read):
    text = "\ufeff\n " + rss([diary("TITLE", 2000, 4)]).replace("TITLE", written)
    ann.follow("letterboxd", serve(Mock(Reply(200, text, {"Content-Type": "text/html"}))).url)
    assert ann.stars == {f"{read} (2000)": 4}


def test_an_empty_feed_can_be_followed(ann, serve):
    assert ann.follow("letterboxd", serve(Feed()).url)["report"]["ratings"] == 0


def test_the_preview_shows_what_would_be_shared_and_stores_nothing(ann, serve):
    feed = serve(Feed(diary("Heat", 1995, 4.5), diary("Ran", 1985, 2), diary("Jaws", 1975)))
    shown = ann("follow", "letterboxd", feed.url, input="n\n")
    assert "Found 2 ratings, 1 seen but not rated." in shown
    assert "Heat (1995), 4.5 stars" in shown
    assert "would see 1 like " in shown
    assert "would see 0 likes " in ann("follow", "letterboxd", feed.url, "--private", input="\n")
    assert "--yes" in ann.error("follow", "letterboxd", feed.url)
    assert ann.json("follow", "letterboxd", feed.url)["shared_after"] == 1
    assert not ann.folder.path.exists()

    ann("follow", "letterboxd", feed.url, input="y\n")
    assert len(ann.stars) == 3
    assert "Found 2 ratings" in ann("follow")
    ann("unfollow", "letterboxd")
    assert (ann.json("follow"), len(ann.stars)) == ([], 3)
    assert "You follow nothing" in ann.error("unfollow", "../key")


def test_goodreads_gives_every_page_of_both_shelves(ann, serve):
    read = [
        book("Dune (Dune, #1)", "Frank   Herbert", 5, isbn="0441172717"),
        book("Emma", "Jane Austen"),
        book("Saga (Saga, #1)", "Brian Vaughan", 4),
        book("Saga (Saga, #2)", "Brian Vaughan", 2),
        book("", "Nobody", 3),
    ]
    shelves = serve(Goodreads(read, [book("Kindred", "Octavia E. Butler", shelves="to-read")]))
    ann.follow("goodreads", f"{shelves.url}/user/show/42-ann")
    assert ann.stars == {
        DUNE: 5,
        "Emma (book by Jane Austen)": None,
        "Saga (book by Brian Vaughan) [volume:1]": 4,
        "Saga (book by Brian Vaughan) [volume:2]": 2,
    }
    assert ann.ratings[DUNE].item.ids == ("isbn:9780441172719",)
    assert [entry["item"] for entry in ann.json("watchlist")] == [KINDRED]
    before = ann.folder.store.read_bytes()
    assert ann.sync()["failure"] is None
    assert ann.folder.store.read_bytes() == before


def test_a_goodreads_feed_that_is_only_a_file_is_read_once(ann, serve):
    wanted = book("Kindred", "Octavia E. Butler", shelves="sf, to-read")
    feed = serve(Feed(book("Dune", "Frank Herbert", 5), book("Emma", "Jane Austen"), wanted))
    ann.follow("goodreads", f"{feed.url}/feed.xml")
    assert ann.stars == {DUNE: 5, "Emma (book by Jane Austen)": None}
    assert [entry["item"] for entry in ann.json("watchlist")] == [KINDRED]


@pytest.mark.parametrize(
    ("service", "typed", "address"),
    [
        ("letterboxd", "@Ann_1", "https://letterboxd.com/ann_1/rss/"),
        ("letterboxd", "letterboxd.com/ann/films/diary/", "https://letterboxd.com/ann/rss/"),
        ("goodreads", "42", "https://www.goodreads.com/review/list_rss/42"),
        (
            "goodreads",
            "http://goodreads.com/review/list/42-ann?ref=nav",
            "https://www.goodreads.com/review/list_rss/42",
        ),
        ("jellyfin", "nas", "http://nas:8096"),
        ("jellyfin", "https://home.example/jf/web/#/home.html", "https://home.example/jf"),
        ("plex", "http://[::1]:32400/web/index.html?X-Plex-Token=x", "http://[::1]:32400"),
        ("subsonic", "nas:4040/app/", "http://nas:4040"),
        ("listenbrainz", "https://listenbrainz.org/user/ann/", "https://api.listenbrainz.org"),
    ],
)
def test_an_address_is_taken_as_it_is_pasted(service, typed, address):
    assert READERS[service].locate(typed).address == address


@pytest.mark.parametrize(
    ("service", "typed"),
    [
        ("letterboxd", "Ann Smith"),
        ("letterboxd", "file:///feed.xml"),
        ("goodreads", "ann"),
        ("goodreads", "https://www.goodreads.com/author/show/42.Ann"),
        ("jellyfin", "http://nas:port"),
        ("plex", "http://[nas"),
    ],
)
def test_a_wrong_address_is_refused(service, typed):
    with pytest.raises(PeerprofileError):
        READERS[service].locate(typed)
