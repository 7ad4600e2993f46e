"""Wanting, listing and unwanting, as a person does at the terminal."""

from asyncio import to_thread

import pytest

from peerprofile import Client, PeerprofileError, embed
from peerprofile.store.ballots import BallotFiles
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from tests.support.daemons import recommended, until
from tests.support.imports import imported

IMDB = "Const,Your Rating,Title,Title Type,Year\n"


def test_an_entry_has_the_crowds_ids_and_genres_however_late_that_came(ann):
    ann("want", "Heat (1995)")
    assert ann.json("watchlist")[0]["ids"] == []
    ann.add_crowd()
    [entry] = ann.json("watchlist")
    assert (entry["title"], entry["genres"]) == ("Heat (1995)", ["Action", "Crime"])
    assert entry["ids"] == ["imdb:tt0113277", "tmdb:949"]


def test_any_spelling_is_one_entry(ann):
    ann.add_crowd()
    for typed in ("parasite", "Gisaengchung (2019)", "imdb.com/title/tt6751668/", "parasite 2019"):
        assert ann("want", typed) == "Parasite (2019) is on your watchlist.\n"
    assert ann.wants() == ["Parasite (2019)"]
    ann("unwant", "Gisaengchung (2019)")
    assert ann.wants() == []


@pytest.mark.parametrize(
    ("typed", "listed"),
    [
        ("Ronin (1999)", True),
        ("Ronin: The Masterless (1998)", True),
        ("Ronin (1998 series)", False),
        ("Ronin (2020)", False),
        ("Lion (1994)", False),
    ],
)
def test_ids_are_lent_across_a_year_or_a_subtitle_and_no_further(ann, typed, listed):
    ann.add_crowd()
    assert bool(ann.json("want", typed, "--as-typed")["ids"]) == listed


def test_namesakes_stay_two(ann):
    ann.add_crowd()
    for known in ("tt0116191", "tt0118308"):
        ann("want", known)
    with pytest.raises(PeerprofileError, match="fits 2 items"):
        ann("unwant", "Emma (1996)")
    ann("unwant", ann.json("watchlist")[0]["item"])
    assert [entry["ids"][0] for entry in ann.json("watchlist")] == ["imdb:tt0116191"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("want", "Toy Stroy (1995)"), r"Did you mean Toy Story \(1995\)"),
        (("want", "Toy Stroy"), r"Did you mean Toy Story \(1995\)"),
        (("want", "heat"), r"fits 2 items: Heat \(1995\); The Heat \(2013\)"),
        (("want", "zzz"), "Name it in full"),
        (("want", " "), "not an item"),
        (("unwant", "Ronnin"), r"Did you mean Ronin \(1998\)"),
        (("watchlist", "--genre", "Crme"), "Did you mean Crime"),
    ],
)
def test_what_is_unknown_gets_the_near_matches(ann, words, message):
    ann.add_crowd()
    ann("want", "Ronin")
    with pytest.raises(PeerprofileError, match=message):
        ann(*words)
    assert ann.wants() == ["Ronin (1998)"]


def test_a_new_film_or_an_insisted_name_is_taken(ann):
    ann.add_crowd()
    ann("want", "Toy Story 5 (2026)")
    ann("want", "Toy Stroy (1995)", "--as-typed")
    assert ann.wants() == ["Toy Stroy (1995)", "Toy Story 5 (2026)"]


@pytest.mark.parametrize(
    ("wanted", "row"),
    [
        ("Parasite (2019)", "tt6751668,8,Gisaengchung,Movie,2019"),
        ("Coherence (2014)", "tt2866360,8,Coherence,Movie,2013"),
        ("Dune (2021)", "tt1160419,8,Dune: Part One,Movie,2021"),
        ("Chernobyl (2019)", "tt7366338,8,Chernobyl,TV Mini Series,2019"),
    ],
)
def test_it_leaves_once_rated_under_another_name_and_returns_on_undo(ann, wanted, row):
    ann.add_crowd()
    for name in ("Dune (1984)", wanted):
        ann("want", name)
    imported(ann.folder, f"{IMDB}{row}\n")
    assert ann.wants() == ["Dune (1984)"]
    with pytest.raises(PeerprofileError, match="already rated"):
        ann("want", wanted)
    ann("import", "--undo")
    assert ann.wants() == [wanted, "Dune (1984)"]


def test_seen_and_dismissed_leave_too_and_wanting_lifts_a_dismissal(ann):
    for name, verb in (("Heat (1995)", "seen"), ("Ran (1985)", "dismiss")):
        ann("want", name)
        ann(verb, name)
    assert ann.wants() == []
    ann("want", "Ran (1985)")
    assert ann.wants() == ["Ran (1985)"]
    assert [rating["item"] for rating in ann.json("ratings", "--all")] == ["Heat (1995)"]


def test_order_and_filters(ann):
    ann.add_crowd()
    ann("rate", "Heat (1995)", "5")
    names = ["Ronin (1998)", "Dune (book by Frank Herbert)", "Toy Story (1995)"]
    ronin, dune, toys = (ann.json("want", name)["title"] for name in names)
    assert ann.wants() == [toys, dune, ronin]
    assert ann.wants("--sort", "title") == [dune, ronin, toys]
    assert ann.wants("--sort", "fit") == [ronin, toys, dune]
    assert ann.wants("--kind", "book") == [dune]
    assert ann.wants("--genre", "crime", "--genre", "ACTION") == [ronin]
    assert not {ronin, toys} & {item["title"] for item in ann.json("recommend")["items"]}


async def test_it_is_sorted_for_a_friend_present_or_away_who_learns_nothing(daemons, ann):
    common = {"Alien (1979)": 5, "Heat (1995)": 5}
    ran = Item("film", "Ran", 1985, ids=("imdb:tt0000001",))
    theirs = [Rating(Item.parse(name), 5) for name in common] + [Rating(ran, 5)]
    ben = await daemons.start("ben", theirs)
    ours = await daemons.start("ann", common, ben, api="127.0.0.1:0")
    await to_thread(ann, "absentee", "on")
    for words in (("name", "Ben"), ("absentee", "on")):
        await to_thread(type(ann)(ben.folder.path), *words)
    await until(lambda: [peer["name"] for peer in ours.peers()] == ["Ben"])
    await until(lambda: len(BallotFiles(ann.folder).names()) == 2)
    for typed in ("ran", "Secret Wish (2001)"):
        await to_thread(ann, "want", typed)
    assert await recommended(ours) == await recommended(ben) == set()

    present = await to_thread(ann.json, "watchlist", "--with", "Ben")
    await daemons.stop(ben)
    await daemons.stop(ours)
    for first, second in (present, ann.json("watchlist", "--with", "Ben")):
        assert (first["title"], first["liked_by"], first["ids"]) == ("Ran (1985)", ["Ben"], [])
        assert (second["title"], second["score"]) == ("Secret Wish (2001)", None)
    files = [file for file in ben.folder.path.rglob("*") if file.is_file()]
    assert not [file for file in files if b"Secret Wish" in file.read_bytes()]
    with pytest.raises(PeerprofileError, match="Ben"):
        ann("watchlist", "--with", "Benn")


async def test_an_embedded_peer_and_a_client_give_the_same(ann):
    ann.add_crowd()
    client = Client(ann.folder.path)
    async with embed(ann.folder.path, listen="127.0.0.1:0", api="127.0.0.1:0") as peer:
        assert await peer.want("ronin") == await to_thread(client.want, "ronin")
        await to_thread(client.want, "m42", as_typed=True)
        options = {"sort": "fit", "genres": ["Crime", "Action"]}
        [entry] = await peer.watchlist(**options)
        assert [entry] == await to_thread(client.watchlist, **options)
        await peer.unwant("m42")
        await to_thread(client.unwant, entry["item"])
        assert await peer.watchlist() == []
