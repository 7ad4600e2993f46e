import pytest
from hypothesis import given, settings

from peerprofile import limits
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from tests.support.imports import items


@settings(max_examples=300)
@given(items)
def test_a_name_parses_back_to_the_same_first_mark(item):
    assert Item.parse(item.name).marks[0] == item.marks[0]
    assert Item.parse(Rating(item, 4, namesake=True).name).marks[0] == item.marks[0]
    assert 1 <= len(item.marks) <= 2
    assert item.keys[: len(item.marks)] == item.marks


@pytest.mark.parametrize(
    ("item", "name", "label"),
    [
        (Item("film", "Heat", 1995), "Heat (1995)", "Heat (1995)"),
        (Item("film", "Heat"), "Heat (film)", "Heat"),
        (Item("series", "Fargo", 2014), "Fargo (2014 series)", "Fargo (2014)"),
        (Item("book", "Emma", None, "Austen"), "Emma (book by Austen)", "Emma by Austen"),
        (Item("artist", "Low"), "Low (artist)", "Low"),
        (Item("album", "Trust", None, "Low"), "Trust (album by Low)", "Trust by Low"),
        (Item("game", "Azul", 2017), "Azul (2017 game)", "Azul (2017)"),
        (Item("other", "1984"), "1984", "1984"),
        (Item("other", "Doom (1993)"), "Doom (1993) (other)", "Doom (1993)"),
    ],
)
def test_names_and_labels(item, name, label):
    assert (item.name, item.label, Item.parse(name)) == (name, label, item)


def test_a_data_set_title_is_parsed_into_natural_order():
    item = Item.parse("Postman, The (Postino, Il) (1994)")
    assert (item.label, item.aliases) == ("The Postman (1994)", ("Il Postino",))
    assert item.marks[1] == Item.parse("Il postino (1994)").marks[0]


def test_opaque_ids_keep_their_spelling_and_stay_apart():
    ids = ["aB3", "Ab3", "007", "7", "i", "1", "a-b", "a b", "a  b", "Matrix, The", "x 1999"]
    assert [Item.parse(name).name for name in ids] == ids
    assert len({key for name in ids for key in Item.parse(name).keys}) == len(ids)


def test_keys_are_capped_and_hold_only_global_ids():
    ids, aliases = ("letterboxd:x", "imdb:tt0113277"), tuple("abcdefgh")
    item = Item("film", "Heat", 1995, ids=ids, aliases=aliases)
    assert len(item.keys) == limits.ITEM_KEYS
    assert "imdb:tt0113277" in item.keys
    assert "letterboxd:x" not in item.keys
    assert item.url == "https://www.imdb.com/title/tt0113277/"


@pytest.mark.parametrize(
    "fields",
    [
        {"kind": "poem"},
        {"kind": ["film"]},
        {"title": ""},
        {"title": " Heat"},
        {"title": b"Heat"},
        {"title": "x" * (limits.TITLE_LENGTH + 1)},
        {"title": "a\x1b[2J"},
        {"title": "a\ud800"},
        {"year": True},
        {"year": 1995.0},
        {"year": 95},
        {"author": "A (B)"},
        {"author": 3},
        {"ids": ["imdb:tt1"]},
        {"ids": ("film:heat:1995",)},
        {"aliases": "Heat"},
        {"aliases": ("a",) * (limits.ITEM_KEYS + 1)},
    ],
)
def test_an_invalid_item_cannot_be_built(fields):
    with pytest.raises(ValueError):
        Item(**{"kind": "film", "title": "Heat", **fields})
