import string
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from peerprofile.taste.titles import natural, normalise, printable, split_aliases, surname, tidy
from tests.support.imports import texts

plain = st.lists(st.text(string.ascii_letters + "éöñç", min_size=4), min_size=1).map(" ".join)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Matrix, The", "the MATRIX"),
        ("Haine, La", "La Haine"),
        ("Avventura, L'", "L’Avventura"),
        ("Crow, The: Wicked Prayer", "The Crow: Wicked Prayer"),
        ("Amélie", "Amelie"),
        ("Fanny & Alexander", "Fanny and Alexander"),
        ("Romeo + Juliet", "Romeo & Juliet"),
        ("Godfather: Part II, The", "The Godfather Part 2"),
        ("Twelve Monkeys", "12 Monkeys"),
        ("Kill Bill: Vol. 1", "Kill Bill - Volume I"),
        ("WALL·E", "Wall-E"),
        ("Alien³", "Alien 3"),
        ("8½", "8 1/2"),
        ("Ocean's Eleven", "Ocean’s 11"),
        ("СТАЛКЕР", "Сталкер"),
        ("Ｈｅａｔ", "Heat"),
    ],
)
def test_spellings_of_one_title_agree(one, other):
    assert normalise(one) == normalise(other)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Alien", "Aliens"),
        ("X", "10"),
        ("Die Hard", "Hard"),
        ("Episode #1.11", "Episode #11.1"),
        ("七人の侍", "羅生門"),
        ("काला", "किला"),
        ("ガラス", "カラス"),
        ("!!!", "$"),
    ],
)
def test_different_titles_stay_apart(one, other):
    assert normalise(one) != normalise(other)


@given(st.text(min_size=1) | texts)
def test_no_title_normalises_to_nothing(title):
    assert normalise(title)


@given(plain)
def test_case_accents_spacing_and_the_article_do_not_count(title):
    bare = unicodedata.normalize("NFD", title).encode("ascii", "ignore").decode()
    spellings = (title.upper(), bare, f"The {title}", f"{title}, The", f" {title} !")
    assert set(map(normalise, spellings)) == {normalise(title)}


@given(texts)
def test_natural_order_is_settled_and_keeps_the_key(title):
    assert natural(natural(title)) == natural(title)
    assert normalise(natural(title)) == normalise(title)


@given(st.text(st.characters(), max_size=400))
def test_tidy_text_is_safe_and_settled(text):
    tidied = tidy(text)
    assert not {unicodedata.category(c) for c in tidied} & {"Cc", "Cs", "Zl", "Zp"}
    assert printable(tidied).strip() == tidied == tidy(tidied)


def test_natural_order_leaves_other_commas_alone():
    for title in ("I, Robot", "Die, Mommie, Die", "Paris, Texas"):
        assert natural(title) == title


def test_joiners_and_wide_spaces_are_printable_but_escapes_and_overrides_are_not():
    for text in ("می\u200cخواهم", "👩\u200d🚀", "8\xa0Mile", "千と\u3000千尋"):
        assert printable(text) == text
    assert printable("a\x1b[2Jb\x9bc\u202ed\ne") == "a [2Jb c d e"


def test_brackets_hold_other_titles_unless_they_are_part_of_this_one():
    assert split_aliases("Eye (a.k.a. Seeing) (Gin gwai)") == ("Eye", ["Gin gwai", "Seeing"])
    for title in ("(500) Days", "Saga (Volume 2)", "Birdman or (The Virtue)", "(Untitled)"):
        assert split_aliases(title) == (title, [])


def test_an_author_is_known_by_surname():
    names = ("J.R.R. Tolkien", "J. R. R.  Tolkien", "Tolkien, John", "John Tolkien Jr.")
    assert set(map(surname, names)) == {"tolkien"}
