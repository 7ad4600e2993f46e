"""Nothing about a table is guessed in silence, and a guess cannot harm what is known."""

import pytest

from peerprofile.importers.questions import Question
from peerprofile.store.folder import Folder
from peerprofile.store.transfer import export_text, open_store
from tests.support.imports import held, imported, read, stars, stored, zipped

ALBUMS = "Title,Year,Rating\nPurple Rain,1984,5\nWish,1992,4\n"
FILM = "rym-before-letterboxd.csv"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "data")


def guesses(text, **options):
    return {guess.option: guess.value for guess in read(text, **options)[1].guesses}


def test_each_guess_is_reported_with_rows_until_a_flag_settles_it():
    table = "Title,Year,Grade\nHeat,1995,4\n"
    assert guesses(table) == {"kind": "film", "scale": 5, "rating_column": "Grade"}
    assert read(table)[1].to_json()["guesses"][0]["samples"] == [
        {"row": 2, "item": "Heat (1995)", "stars": 4}
    ]
    assert guesses(table, kind="film", scale=5, rating_column="grade") == {}
    assert guesses("Film,Rating (1-10)\nHeat,8\n") == {}
    assert guesses("title,rating\nHeat,4/5\n") == {"kind": "other"}
    assert guesses("title,platform,year,rating\nDoom,PC,1993,4/5\n") == {"kind": "game"}


def test_two_columns_of_scores_stop_the_import_only_if_their_likes_differ():
    with pytest.raises(Question, match='--rating-column "Ann\'s score"') as asked:
        read("Film,Rating,Ann's score\nHeat,4.2,2\n")
    assert asked.value.choices == ["Rating", "Ann's score"]
    assert stars("Film,Rating,Ann's score\nHeat,4.2,2\n", rating_column="Ann's score") == {
        "Heat (film)": 2
    }
    assert guesses("Film,Rating,Score\nHeat,4,9\n")["rating_column"] == "Rating"
    for other in ("Average Rating", "IMDb score", "Rating date"):
        assert "rating_column" not in guesses(f"Film,Rating,{other}\nHeat,4,2\n")
    assert stars("Film,Rating,My Rating,Note\nHeat,4.2,2,long\n") == {"Heat (film)": 2}


def test_a_column_of_fractions_asks_for_its_scale():
    with pytest.raises(Question, match=r"--scale 1\."):
        read("item,rating\n" + "".join(f"{n}x,0.{n}\n" for n in range(4, 10)))


def test_flags_name_the_columns_of_any_table():
    named = {"title_column": ("2",), "author_column": "1", "rating_column": "3", "kind": "album"}
    assert stars("Low;Trust;4\n", **named) == {"Trust (album by Low)": 4}
    nested = '[{"work": {"label": "Azul"}, "verdict": 4}]'
    named = {"title_column": ("work.label",), "rating_column": "verdict", "kind": "game"}
    assert stars(nested, **named) == {"Azul (game)": 4}
    imdb = "Const,Your Rating,Title,Title Type,IMDb Rating\ntt1,2,Heat,Movie,8\n"
    assert stars(imdb, rating_column="IMDb Rating", scale=10) == {"Heat (film)": 4}


def test_a_mistyped_column_is_never_passed_over():
    with pytest.raises(Question, match=r'no column "Yaer" for --year-column.*"Title", "Year"'):
        read(ALBUMS, year_column="Yaer")
    report = read("Const,Your Rating,Title\ntt1,2,Heat\n", year_column="Yaer")[1]
    assert report.warnings == ["--year-column was not used: no table of yours has that column."]


def test_an_unknown_table_in_a_zip_lists_its_headings():
    with pytest.raises(Question, match='"Tytuł", "Ocena"'):
        read(zipped({"a.txt": "Hello", "b.csv": "Tytuł,Ocena\nRejs,8\n"}))


@pytest.mark.parametrize(
    "table",
    [
        "book,author,rating\nPoems,Emily Brontë,5\nPoems,Anne Brontë,2\n",
        "book,author,year,rating\nPoems,Bishop,1955,5\nPoems,Bishop,2011,2\n",
        "film,year,director,rating\nEmma,1996,McGrath,5\nEmma,1996,Lawrence,2\n",
        "id,title,rating\n1,Crash,5\n2,Crash,2\n",
        "title,artist,year,rating\nWeezer,Weezer,1994,5\nWeezer,Weezer,2001,2\n",
        "game,designer,rating\nDune,Eberle,5\nDune,Dennen,2\n",
    ],
)
def test_rows_that_differ_in_author_maker_year_or_id_are_two_items(table, folder):
    assert imported(folder, table, table).changed == 0
    assert list(held(folder).values()) == [5, 2]


def test_a_guessed_kind_does_not_replace_a_known_one(folder):
    report = imported(folder, FILM, ALBUMS).to_json()
    assert held(folder) == {"Purple Rain (1984)": 1.5, "Wish (1992)": 4}
    assert report["held_back"] == [{"item": "Purple Rain (1984)", "stars": 5}]
    report = imported(folder, ALBUMS, kind="film").to_json()
    assert report["replaced"] == [{"item": "Purple Rain (1984)", "stars": 5, "was": 1.5}]
    assert not any(rating.guessed for rating in stored(folder))


def test_a_known_kind_does_not_swallow_an_earlier_guess(folder, tmp_path):
    report = imported(folder, ALBUMS, FILM).to_json()
    apart = {"Purple Rain (1984) (other)": 5, "Wish (1992)": 4, "Purple Rain (1984)": 1.5}
    assert (held(folder), report["set_aside"][0]["stars"]) == (apart, 5)
    with open_store(folder) as db:
        backup = export_text(db)
    assert imported(folder, FILM).changed == imported(folder, backup).changed == 0
    imported(other := Folder(tmp_path / "other"), backup)
    assert stored(other) == stored(folder)
    imported(folder, ALBUMS, kind="film")
    assert held(folder) == {"Purple Rain (1984)": 5, "Wish (1992)": 4}


def test_the_report_names_what_was_merged_or_replaced_within_a_file():
    report = read("item,rating\nTwelve Monkeys (1995),2\n12 Monkeys (1995),4\n")[1].to_json()
    assert report["merged"] == [{"item": "Twelve Monkeys (1995)", "also": "12 Monkeys (1995)"}]
    assert report["replaced"] == [{"item": "Twelve Monkeys (1995)", "stars": 4, "was": 2}]


def test_a_file_is_unreadable_only_if_no_row_was_understood():
    assert read("title,rating\nHeat,good\nUp,\n")[1].unreadable == ["file.csv"]
    untitled = "RYM Album,Last Name,Title,Rating\n1,Low,,9\n2,Can,,0\n"
    assert read(untitled)[1].unreadable == ["file.csv"]
    shelf = "Book Id,Title,Author,My Rating,Exclusive Shelf\n1,Emma,Austen,0,to-read\n"
    assert read(shelf)[1].unreadable == []
    assert read(zipped({"a.csv": ALBUMS, "b.csv": "title,rating\nHeat,good\n"}))[1].unreadable == []
