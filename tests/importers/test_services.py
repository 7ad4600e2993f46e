"""Each service's export, with the quirks that real ones have."""

import json

import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.importers.formats import read_ratings
from peerprofile.importers.options import Options
from tests.support.imports import read, sample, stars, zipped

PLAYED = {"Björk (artist)": 5, "Low (artist)": 3.5, "Earth, Wind & Fire (artist)": None}
EXPECTED = {
    "letterboxd-ratings.csv": (
        "Letterboxd",
        {
            "Heat (1995)": 4.5,
            "Amélie (2001)": 5,
            "Crouching Tiger, Hidden Dragon (2000)": 3.5,
            "1917 (2019)": 0.5,
            "The Matrix (1999)": 4,
            "Untitled Heist Project (film)": 2,
        },
    ),
    "imdb.csv": (
        "IMDb",
        {
            "Heat (1995)": 4.5,
            "Amélie (2001)": 5,
            "Breaking Bad (2008 series)": 3.5,
            "Breaking Bad: Ozymandias (2013 episode)": 0.5,
        },
    ),
    "goodreads.csv": (
        "Goodreads",
        {
            "Dune (book by Frank Herbert)": 5,
            "Cien años de soledad (book by Gabriel García Márquez)": 4,
            "The Hobbit (book by J.R.R. Tolkien)": None,
        },
    ),
    "storygraph.csv": (
        "StoryGraph",
        {
            "Dune (book by Frank Herbert)": 4.25,
            "Good Omens (book by Terry Pratchett)": 3.75,
            "Les Misérables (book by Victor Hugo)": None,
        },
    ),
    "trakt.json": (
        "Trakt",
        {
            "Amélie (2001)": 4,
            "Breaking Bad (2008 series)": 4.5,
            "Untitled Heist Project (film)": 1.5,
        },
    ),
    "movielens.csv": (
        "MovieLens",
        {"The Matrix (1999)": 4.5, "Amélie (2001)": 3, "Heat (1995)": 0.5},
    ),
    "lastfm.csv": ("Last.fm", PLAYED),
    "lastfm-no-header.csv": ("Last.fm", PLAYED),
    "listenbrainz.jsonl": ("ListenBrainz", PLAYED),
    "table.csv": ("table", {"Heat (1995)": 4.5, "Amélie (2001)": 5, "The Matrix (1999)": 3.5}),
    "items.csv": ("table", {"1984": 4.5, "007": 2, "Amélie (2001)": 5}),
}

FILMS = "Date,Name,Year,Letterboxd URI"
DIARY = f"{FILMS},Rating,Rewatch,Tags,Watched Date"
LETTERBOXD = {
    "profile.csv": "Date Joined,Username,Given Name\n2020-01-01,someone,\n",
    "ratings.csv": f"{FILMS},Rating\n,Heat,1995,https://boxd.it/a,2\n,Up,2009,https://boxd.it/b,5\n",
    "diary.csv": f"{DIARY}\n,Heat,1995,https://boxd.it/c,5,,,2024-05-01\n"
    ",Ran,1985,https://boxd.it/d,4.5,Yes,,2024-03-01\n,Ran,1985,https://boxd.it/e,1,,,2021-01-01\n"
    ",Up,2009,https://boxd.it/f,,Yes,,2024-06-01\n,Big,1988,https://boxd.it/g,,,,2024-06-02\n",
    "reviews.csv": f"{FILMS},Rating,Rewatch,Review,Tags,Watched Date\n"
    ',Ran,1985,https://boxd.it/e,1,,"Long, loud, red\n\nand 12"" too wide",,2021-01-01\n',
    "watched.csv": f"{FILMS}\n,Heat,1995,https://boxd.it/a\n,Jaws,1975,https://boxd.it/h\n",
    "watchlist.csv": f"{FILMS}\n,Alien,1979,https://boxd.it/i\n",
    "likes/films.csv": f"{FILMS}\n,Heat,1995,https://boxd.it/a\n,Babe,1995,https://boxd.it/j\n",
    "likes/reviews.csv": "Date,Content\n2024-01-01,https://boxd.it/k\n",
    "deleted/diary.csv": f"{DIARY}\n,Cats,2019,https://boxd.it/l,5,,,2024-01-01\n",
    "orphaned/likes/films.csv": f"{FILMS}\n,Cars,2006,https://boxd.it/m\n",
    "lists/best.csv": "Letterboxd list export v7\nDate,Name,Tags,URL,Description\n,Best,,,\n\n"
    "Position,Name,Year,URL,Description\n1,Tron,1982,https://boxd.it/n,\n",
    "__MACOSX/._ratings.csv": b"\0\5\26\7",
}
FROM_LETTERBOXD = {
    "Heat (1995)": 2,
    "Up (2009)": 5,
    "Ran (1985)": 4.5,
    "Babe (1995)": 4,
    **dict.fromkeys(("Big (1988)", "Jaws (1975)")),
}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_sample_is_recognised_by_its_content(name):
    ratings, report = read(sample(name), "unnamed")
    assert (report.files[0].format, {r.name: r.stars for r in ratings}) == EXPECTED[name]


def test_a_letterboxd_zip():
    assert stars(zipped(LETTERBOXD), "export.zip") == FROM_LETTERBOXD
    _, report = read(zipped({f"export/{name}": text for name, text in LETTERBOXD.items()}))
    assert (report.imported, report.seen, report.skipped) == (4, 2, 0)


def test_an_unpacked_letterboxd_folder(tmp_path):
    for name, text in LETTERBOXD.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    ratings, _ = read_ratings([tmp_path], Options())
    assert {rating.name: rating.stars for rating in ratings} == FROM_LETTERBOXD


def test_a_nameless_letterboxd_list_of_films_is_ambiguous():
    with pytest.raises(PeerprofileError, match=r"watched\.csv from watchlist\.csv"):
        read(LETTERBOXD["watched.csv"], "standard input")


def test_two_letterboxd_films_with_one_title_and_year_both_count():
    rows = ",Swan Song,2021,https://boxd.it/a,2\n,Swan Song,2021,https://boxd.it/b,4\n"
    assert [rating.stars for rating in read(f"{FILMS},Rating\n{rows}")[0]] == [2, 4]


@pytest.mark.parametrize(
    "text",
    [
        '"position","const","created","modified","description","Title","Title type","Directors",'
        '"You rated","IMDb Rating","Runtime (mins)","Year"\n"1","tt0110413",'
        '"Sun Jan 29 00:00:00 2017","","","Léon","Feature Film","Besson","7","8.5","110","1994"',
        "Const,Your Rating,Date Rated,Title,URL,Title Type,IMDb Rating,Runtime (mins),Year\n"
        "tt0110413,7,4/18/2026,Léon,,movie,8.5,110,1994",
        "Position,Const,Created,Title,Original Title,Title Type,IMDb Rating,Year,Your Rating\n"
        "1,tt0113277,,Heat,Heat,Movie,8.3,1995,\n2,tt0110413,,Léon,Léon,Movie,8.5,1994,7",
        "Your Rating,Title,URL,Title Type,Year\n7,Léon,https://imdb.com/title/tt0110413/,Novità,1994",
    ],
)
def test_every_imdb_layout_in_cp1252(text):
    [rating], _ = read(text.encode("cp1252"))
    assert (rating.name, rating.stars, rating.item.ids) == ("Léon (1994)", 3.5, ("imdb:tt0110413",))


def test_translated_imdb_types_and_titles():
    assert stars(
        "Const,Your Rating,Title,Original Title,Title Type,Year\n"
        "tt01,10,Lo squalo,Jaws,Film,1975\ntt02,8,I Soprano,The Sopranos,Serie TV,1999\n"
        "tt03,6,Lost: Pilota,Pilot,Episodio TV,2004\ntt04,4,Bao,Bao,Corto,2018\n"
        "tt05,2,Doom,Doom,Videogioco,1993\ntt06,2,Dark: Alpha,,Fernsehepisode,2017\n"
    ) == {
        "Jaws (1975)": 5,
        "The Sopranos (1999 series)": 4,
        "Lost: Pilota (2004 episode)": 3,
        "Bao (2018)": 2,
        "Doom (1993 game)": 1,
        "Dark: Alpha (2017 episode)": 1,
    }


def test_goodreads_series_volumes_and_editions():
    ratings, report = read(
        "Book Id,Title,Author,ISBN,My Rating,Exclusive Shelf\n"
        '1,"Mort (Discworld, #4; Death, #1)",Terry Pratchett,="014023666X",5.0,read\n'
        "2,Mort (Corgi Classics),Terry Pratchett,,4,read\n"
        '3,Maus (Volume 2),Art Spiegelman,="014023666X",3,read\n'
        '4,"Akira (Akira, #1)",Otomo,="",2,read\n5,"Akira (Akira, #2)",Otomo,="",1,to-read\n'
    )
    assert [(r.item.title, r.stars) for r in ratings] == [
        *(("Mort", 4), ("Maus (Volume 2)", 3), ("Akira", 2), ("Akira", 1))
    ]
    assert ratings[0].item.ids == ("isbn:9780140236668",)
    assert report.imported == 4


def test_a_book_is_the_same_in_goodreads_and_an_older_storygraph_file():
    older = (
        "Title,Author,ISBN,Read Status,Star Rating\nDune: Book One,F. Herbert,0441013597,read,3\n"
        "The Hobbit,J. R. R. Tolkien,,read,4.75\n"
    )
    files = [("a", sample("goodreads.csv").encode()), ("b", older.encode())]
    assert [rating.stars for rating in read_ratings(files, Options())[0]] == [3, 4, 4.75]


def test_a_trakt_zip():
    show = {"title": "Lost", "year": 2004, "ids": {"tmdb": 7}}
    episode = {"season": 1, "number": 2, "title": "Pilot", "ids": {"trakt": 1}}

    def film(title, tmdb):
        return {"title": title, "year": 1999, "ids": {"tmdb": tmdb}}

    files = {
        "ratings-movies-1.json": [{"rating": 8, "movie": film("Go", 7)}],
        "ratings-movies-2.json": [{"rating": 2, "movie": film("Dogma", 8)}],
        "ratings-seasons.json": [{"rating": 6, "season": {"number": 3}, "show": show}],
        "ratings-episodes.json": [
            {"rating": 9, "episode": episode, "show": show},
            {"rating": 7, "episode": {**episode, "title": None, "ids": {}}, "show": show},
        ],
        "ratings-shows.json": [],
        "watched-history.json": [{"watched_at": "2024", "episode": episode, "show": show}],
        "lists-watchlist.json": [{"listed_at": "2024", "movie": film("Ravenous", 9)}],
        "user-stats.json": {"ratings": {"total": 5, "distribution": {"1": 0, "2": 1}}},
    }
    assert stars(zipped({name: json.dumps(value) for name, value in files.items()})) == {
        "Go (1999)": 4,
        "Dogma (1999)": 1,
        "Lost: Season 3 (episode)": 3,
        "Lost: Pilot (episode)": 4.5,
        "Lost: Episode #1.2 (episode)": 3.5,
        "Lost (2004 series)": None,
    }


def test_a_movielens_export_gets_imdb_links_and_its_wishlist_is_left_out():
    assert read(sample("movielens.csv"))[0][0].item.url.endswith("/tt0133093/")
    assert stars("movie_id,imdb_id,tmdb_id,average_rating,title\n1,1,1,4.0,Up (2009)\n") == {}


def test_plays_add_up_across_a_listenbrainz_zip():
    lines = sample("listenbrainz.jsonl").splitlines(keepends=True)
    files = {f"listens/2021/{month}.jsonl": line for month, line in enumerate(lines, 1)}
    files |= {"user.json": '{"user_id": 1, "username": "someone"}', "feedback.jsonl": ""}
    assert stars(zipped(files)) == PLAYED


def test_the_most_played_artists_are_the_likes_whatever_their_spelling():
    plays = {"The Cure": 40, "the cure": 20, "Can": 25, "Wire": 4, "Neu!": 2, "Slint": 1}
    rows = "".join(f"31 Jan 2021,{artist},a,t\n" * count for artist, count in plays.items())
    assert stars(f"utc_time,artist,album,track\n{rows}") == {
        "The Cure (artist)": 5,
        "Can (artist)": 3.5,
        **dict.fromkeys(("Wire (artist)", "Neu! (artist)", "Slint (artist)")),
    }


def test_pages_of_lastfm_json():
    track = {"artist": {"mbid": "", "#text": "Low"}, "name": "Canada"}
    assert stars(json.dumps([{"track": [track, track]}, {"track": [track]}])) == {"Low (artist)": 5}
