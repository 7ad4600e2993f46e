"""The files in cases/, each of which has a quirk that real exports have, and their like."""

import gzip
import json

import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.importers.questions import Question
from peerprofile.store.folder import Folder
from tests.support.imports import CASES, held, imported, read, stars, zipped

LOW = {"Low (artist)": 5}
EXPECTED = {
    "bgg-collection.csv": (
        "BoardGameGeek",
        {"Azul (2017 game)": 4, "Carcassonne (2000 game)": 3.75},
    ),
    "bookwyrm.csv": (
        "BookWyrm",
        {"Dune (book by Frank Herbert)": 4.5, "Kindred (book by Octavia E. Butler)": None},
    ),
    "criticker.csv": ("Criticker", {"The Wire (2002 series)": 4.5, "Catwoman (2004)": 0.5}),
    "goodreads-rows-quoted-whole.csv": (
        "Goodreads",
        {"Kindred (book by Octavia E. Butler)": 5, "Solaris (book by Stanislaw Lem)": 4},
    ),
    "lastfm-numeric-albums.csv": ("Last.fm", {"Adele (artist)": 5, "Low (artist)": None}),
    "librarything.tsv": (
        "LibraryThing",
        {
            "Dune (book by Frank Herbert)": 4.5,
            "Poems (book by Emily Dickinson)": 5,
            "Poems (book by Elizabeth Bishop)": 2,
        },
    ),
    "librarything-stray-bytes.tsv": (
        "LibraryThing",
        {"L'Étranger (book by Albert Camus)": 5, "Miséricorde (book by Benito Galdós)": 4},
    ),
    "listenbrainz-credits.jsonl": (
        "ListenBrainz",
        {"Massive Attack (artist)": 5, "Low (artist)": 3.5}
        | {
            f"{name} (artist)": None for name in ("Horace Andy", "Elizabeth Fraser", "Tracey Thorn")
        },
    ),
    "myanimelist.xml": ("MyAnimeList", {"Cowboy Bebop (series)": 4.5}),
    "netflix-ratings.csv": ("Netflix", {"Okja": 4, "Bright": 1.5, "Heat": 5}),
    "rym.csv": (
        "RateYourMusic",
        {"Purple Rain (album by Prince)": 5, "Hounds of Love (album by Kate Bush)": 4.5},
    ),
    "simkl.csv": ("Simkl", {"Cowboy Bebop (1998 series)": 5, "Alien (1979)": None}),
    "spotify-basic.json": ("Spotify", LOW),
    "spotify-extended.json": ("Spotify", LOW),
    "tmdb-low.csv": ("TMDb", {"Alien (1979)": 2}),
    "trakt-vip.csv": (
        "Trakt",
        {"Breaking Bad (2008 series)": 5, "Breaking Bad: Fly (episode)": 1.5},
    ),
    "yamtrack.csv": (
        "Yamtrack",
        {
            "Dune (film) [tmdb:438631]": 4.5,
            "Dune (film) [tmdb:841]": 2,
            "Breaking Bad (series)": 5,
            "Breaking Bad: Season 1 (episode)": 3,
        },
    ),
}
NETFLIX = "Profile Name,Title Name,Rating Type,Star Value,Thumbs Value,Event Utc Ts\n"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "data")


def case(name):
    return (CASES / name).read_bytes()


@pytest.mark.parametrize("name", EXPECTED)
def test_a_service_needs_no_flag_and_a_repeat_changes_nothing(name, folder):
    report = imported(folder, ("unnamed", case(name)))
    assert (report.files[0].format, held(folder)) == EXPECTED[name]
    assert not report.unreadable
    assert imported(folder, name).changed == 0


@pytest.mark.parametrize("name", EXPECTED)
def test_a_file_may_be_gzipped_alone_or_in_a_zip(name):
    packed = gzip.compress(case(name))
    assert read(packed)[0] == read(zipped({f"a/{name}.gz": packed}))[0] == read(case(name))[0]


def test_an_album_never_touches_the_film_of_its_name(folder):
    imported(folder, "rym-before-letterboxd.csv", "rym.csv")
    assert held(folder) == {"Purple Rain (1984)": 1.5, **EXPECTED["rym.csv"][1]}


@pytest.mark.parametrize("step", [1, -1])
def test_9_and_nine_are_two_films_and_the_maniacs_are_one_band(folder, step):
    imported(folder, *["nine-letterboxd.csv", "nine-imdb.csv"][::step])
    assert held(folder) == {"9 (2009)": 5, "Nine (2009)": 1}
    imported(folder, *["maniacs-comma.csv", "maniacs-no-comma.csv"][::step])
    assert len(held(folder)) == 3


def test_a_service_whose_scores_were_edited_asks_for_their_scale():
    with pytest.raises(Question, match="--scale 10"):
        read(case("goodreads-out-of-10.csv"))
    assert list(stars(case("goodreads-out-of-10.csv"), scale=10).values()) == [4.5, 2]
    low = case("goodreads-out-of-10.csv").replace(b",9,", b",5,")
    assert list(stars(low, scale=10).values()) == [2.5, 2]


def test_a_scale_that_a_genuine_export_does_not_need_gets_a_warning():
    ratings, report = read(case("nine-letterboxd.csv"), scale=10, kind="book", user="ann")
    assert [(r.name, r.stars) for r in ratings] == [("9 (2009)", 5)]
    assert [warning.split()[0] for warning in report.warnings] == ["--scale", "--user", "--kind"]


def test_an_unknown_service_is_imported_once_its_columns_are_named():
    with pytest.raises(Question, match=r'"Tytuł polski".*"Ocena".*--title-column') as asked:
        read(case("filmweb.csv"))
    assert asked.value.rows[0][:3] == ["1", "Gorączka", "Heat"]
    named = {"title_column": ("Tytuł oryginalny", "tytul polski"), "year_column": "Rok produkcji"}
    ratings, report = read(
        case("filmweb.csv"), **named, rating_column="Ocena", scale=10, kind="film"
    )
    assert [(r.name, r.item.aliases, r.stars) for r in ratings] == [
        ("Heat (1995)", ("Gorączka",), 4.5),
        ("Rejs (1970)", (), 4),
    ]
    assert not report.guesses and not report.warnings


def test_criticker_has_a_personal_scale_and_xml():
    assert stars(case("criticker.csv"), scale=100) == EXPECTED["criticker.csv"][1]
    xml = (
        "<recentratings><film><filmname>Fight Club (1999)</filmname><imdbid>tt0137523</imdbid>"
        "<rating>8</rating></film></recentratings>"
    )
    with pytest.raises(Question, match="--scale 10"):
        read(xml)
    assert stars(xml, scale=10) == {"Fight Club (1999)": 4}


def test_netflix_asks_whose_profile_and_takes_the_latest_thumb():
    text = NETFLIX + (
        "Robin,Okja,thumb,,3,2022-01-01 10:00:00\nKids,Cars,thumb,,2,2021-06-01 10:00:00\n"
        "Robin,Roma,thumb,,0,2021-05-01 10:00:00\nRobin,Okja,thumb,,1,2021-01-01 10:00:00\n"
        "Robin,Roma,thumb,,2,2020-01-01 10:00:00\nRobin,Up,star,-1,,2015-01-01 10:00:00\n"
    )
    with pytest.raises(Question, match="--user") as asked:
        read(text)
    assert (asked.value.option, asked.value.choices) == ("user", ["Robin", "Kids"])
    assert stars(text, user="Robin") == {"Okja": 5}
    assert stars(text, user="Kids", kind="film") == {"Cars (film)": 4}


def test_manga_localized_artists_and_old_games():
    manga = "<myanimelist><manga><manga_title>Monster</manga_title><my_score>10</my_score></manga>"
    assert stars(manga + "</myanimelist>") == {"Monster (book)": 5}
    header = case("rym.csv").decode().splitlines()[0]
    rows = "1,龍一,坂本,Ryuichi,Sakamoto,async,2017,8\n2,,Iron &amp; Wine,,,Beast Epic,2017,6\n"
    rows += "3,,Weezer,,,Weezer,1994,10\n4,,Weezer,,,Weezer,2001,4\n"
    assert [(r.item.label, r.stars) for r in read(f"{header}\n{rows}")[0]] == [
        *(("async by Ryuichi Sakamoto", 4), ("Beast Epic by Iron & Wine", 3)),
        *(("Weezer by Weezer", 5), ("Weezer by Weezer", 2)),
    ]
    games = "objectname,objectid,rating,numplays,originalname,yearpublished\n"
    games += "Go,188,9,0,Go,-2200\nDie Crew,2,0,3,The Crew,2019\nRoot,3,0,0,Root,2018\n"
    assert stars(games) == {"Go (game)": 4.5, "The Crew (2019 game)": None}


@pytest.mark.parametrize(
    "empty",
    [
        "<myanimelist><myinfo><user_export_type>1</user_export_type></myinfo></myanimelist>",
        "[]",
        NETFLIX,
    ],
)
def test_an_empty_export_is_not_unreadable(empty):
    ratings, report = read(empty)
    assert (ratings, report.unreadable, report.skipped) == ([], [], 0)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            '<!DOCTYPE a [<!ENTITY b "Up"><!ENTITY c "&b;&b;">]>'
            "<a><film><title>&c;</title><rating>4</rating></film></a>",
            "declares entities",
        ),
        ("<a>" * 100, "nests too deeply"),
        (case("myanimelist.xml")[:-30], "not XML that can be read"),
        ("<!DOCTYPE html><html><p>Sign in", "is a web page"),
        (gzip.compress(b"\n" * 2**23), "times its size"),
        (gzip.compress(case("rym.csv"))[:-20], "Cannot unpack"),
    ],
    ids=range(6),
)
def test_hostile_or_damaged_xml_and_gzip_are_refused(content, message):
    with pytest.raises(PeerprofileError, match=message):
        read(content)


def spotify(*plays, **fields):
    return json.dumps([{"artistName": name, "msPlayed": ms, **fields} for name, ms in plays])


def test_private_sessions_and_unmarked_podcasts_are_left_out():
    assert stars(spotify(*[("Low", 200_000)] * 3, incognito_mode=True)) == {}
    talk = [("A Talk Show", 3_000_000)] * 5 + [("A Talk Show", 60_000)]
    assert stars(spotify(*talk, *[("Low", 200_000)] * 2, ("Low", 1_500_000))) == LOW


@pytest.mark.parametrize(
    ("credit", "alone", "artists"),
    [
        ("Low feat. Can", [], ["Low", "Can"]),
        ("Low (Ft. Can & Wire)", ["Can", "Wire"], ["Low", "Can", "Wire"]),
        ("Low, Can", ["Low"], ["Low", "Can"]),
        ("Low x Can", ["Can"], ["Low", "Can"]),
        ("Lil Nas X x Can", ["Lil Nas X"], ["Lil Nas X", "Can"]),
        ("Low & Can", ["Low", "Can"], ["Low", "Can"]),
        ("Tyler, The Creator, Can", ["Tyler, The Creator"], ["Tyler, The Creator", "Can"]),
        ("Earth, Wind & Fire feat. Can", ["Earth"], ["Earth, Wind & Fire", "Can"]),
        *[
            (band, [namesake], [band])
            for band, namesake in {
                "Earth, Wind & Fire": "Earth",
                "Tyler, The Creator": "Tyler",
                "Nick Cave & The Bad Seeds": "Nick Cave",
                "Chloe x Halle": "Low",
                "10,000 Maniacs": "10",
                "Little Feat": "Little",
            }.items()
        ],
    ],
)
def test_a_joint_credit_counts_for_each_artist_and_a_band_stays_whole(credit, alone, artists):
    rows = "".join(f'"{name}",t\n' for name in (credit, *alone, *alone))
    assert {rating.item.title for rating in read(f"artist,track\n{rows}")[0]} == {*artists, *alone}


def test_what_a_spreadsheet_does_to_a_services_file():
    games = case("bgg-collection.csv").replace(b"230802", b'"230,802"') + b"Total,231624,15.5\n"
    assert read(games)[0] == read(case("bgg-collection.csv"))[0]
    assert stars("title,author_text,rating\nSum,David Eagleman,4\n") == {
        "Sum (book by David Eagleman)": 4
    }
    assert len(read(case("yamtrack.csv").replace(b"tmdb", b"Elsewhere"))[0]) == 4
    seasons = case("yamtrack.csv").replace(b",1,", b",1.0,")
    assert b"1.0" in seasons and read(seasons)[0] == read(case("yamtrack.csv"))[0]
    assert read(case("netflix-ratings.csv") + b"```\n")[0] == read(case("netflix-ratings.csv"))[0]
