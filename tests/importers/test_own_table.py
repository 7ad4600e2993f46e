import pytest

from peerprofile.errors import PeerprofileError
from tests.support.imports import read, stars


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Movie,Score\nHeat (1995),4", "Heat (1995)"),
        ("Film,My rating\nHeat,4", "Heat (film)"),
        ("Titel;Jahr;Bewertung\nHeat;1995.0;4,0", "Heat (1995)"),
        ("title,type,year,stars\nFargo,TV series,2014,★★★★☆", "Fargo (2014 series)"),
        ("name,series,author,rating\nMort,Discworld,Pratchett,8/10", "Mort (book by Pratchett)"),
        ("Artist,Rating (1-10)\nLow,8", "Low (artist)"),
        ("artist,album,rating\nLow,Trust,80%", "Trust (album by Low)"),
        ("id,title,rating\n7,Heat (1995),4 stars", "Heat (1995)"),
        ("item,year,rating\nHeat,1995,4", "Heat (1995)"),
        ("item,rating\nDune (book by Frank Herbert),4", "Dune (book by Frank Herbert)"),
        ("item,rating\nm  42,4\nTotal,31", "m  42"),
        ("imdb_id,rating\n113277,4", "tt0113277"),
        ("title,rating\n\x1b[1mTom &amp; Viv\x1b[0m\0(1994),4", "Tom & Viv (1994)"),
        ("Heat (1995)\t4\n", "Heat (1995)"),
        ('{"Heat (1995)": 4, "Up (2009)": 0}', "Heat (1995)"),
        ('[{"item": 1984, "title": "1984", "stars": 4}]', "1984"),
    ],
)
def test_columns_are_found_by_their_usual_names(text, name):
    assert stars(text) == {name: 4}


def test_titles_without_a_year_match_loosely_but_ids_do_not():
    rows = "The Wire,4\nthe wire,5\n"
    assert stars(f"title,rating\n{rows}") == {"The Wire": 5}
    assert stars(f"item,rating\n{rows}") == {"The Wire": 4, "the wire": 5}


def test_a_value_above_five_asks_for_the_scale():
    text = "item,rating\na,4\nb,9\nc,0.5\n"
    with pytest.raises(PeerprofileError, match=r"row 3: the rating 9 is above 5.*--scale 10\."):
        read(text)
    assert stars(text, scale=10) == {"a": 2, "b": 4.5, "c": 0.5}


def test_skipped_rows_are_named_with_their_reasons():
    _, report = read(f"item,rating\na,4\n\nb,\nc,good\n,3\nI, Robot,4\nd,-1\n{'e' * 301},3\na,5\n")
    assert (report.imported, report.skipped) == (1, 6)
    assert [(row.row, row.reason[:14]) for row in report.skipped_rows] == [
        *((4, "not rated"), (5, "the rating is "), (6, "no title")),
        *((7, "more cells tha"), (8, "the rating is "), (9, "a name must ha")),
    ]


def test_a_table_of_several_people_needs_one_chosen():
    text = "user,item,rating\nann,a,4\nbo,b,5\n"
    assert stars(text, user="bo") == {"b": 5}
    for user, message in ((None, "--user bo"), ("cy", 'no user "cy"')):
        with pytest.raises(PeerprofileError, match=message):
            read(text, user=user)


@pytest.mark.parametrize("options", [{"scale": 0}, {"scale": float("nan")}, {"encoding": "hex"}])
def test_bad_options_are_refused(options):
    with pytest.raises(PeerprofileError, match=r"--scale|not a text encoding"):
        read("item,rating\na,1\n", **options)
