import pytest

from peerprofile.taste.items import Item
from peerprofile.taste.matching import find
from peerprofile.taste.seen import SeenItems

STORED = [
    Item("film", "The Matrix", 1999, ids=("imdb:tt0133093",)),
    *map(Item.parse, ("Dune (1984)", "Dune (2021)", "Dune (book by Frank Herbert)", "aB3")),
    *map(Item.parse, ("Seven (a.k.a. Se7en) (1995)", "Fargo (2014 series)", "Low (artist)")),
]


@pytest.mark.parametrize(
    ("typed", "places"),
    [
        ("the matrix 1999", [0]),
        ("Matrix, The (1999)", [0]),
        ("matrix", [0]),
        ("tt0133093", [0]),
        ("https://www.imdb.com/title/tt0133093/?ref_=x", [0]),
        ("dune", [1, 2, 3]),
        ("dune 2021", [2]),
        ("dune herbert", [3]),
        ("Dune by Frank Herbert", [3]),
        ("dune by f. herbert", [3]),
        ("Dune by Brian Herbert", []),
        ("aB3", [4]),
        ("se7en", [5]),
        ("Fargo (2014)", [6]),
        ("low", [7]),
        ("Ab3", []),
        ("The Matrix (2003)", []),
        ("matrix reloaded", []),
    ],
)
def test_what_a_person_types_finds_the_item(typed, places):
    assert find(typed, STORED) == places


@pytest.mark.parametrize(
    ("known", "offered", "hidden"),
    [
        ("Matrix, The (1999)", "The Matrix (1999)", True),
        ("Seven (a.k.a. Se7en) (1995)", "Se7en (1995)", True),
        ("Casablanca (1942)", "Casablanca (1943)", True),
        ("heat", "Heat (1995)", True),
        ("heat 1995", "Heat (1995)", True),
        ("Heat (film)", "Heat (1995)", True),
        ("Heat (1995)", "Heat", True),
        ("Chernobyl (2019)", "Chernobyl (2019 series)", True),
        ("Star Wars (1977)", "Star Wars: Episode IV - A New Hope (1977)", True),
        ("Sapiens: A History (book by Y. Harari)", "Sapiens (book by Yuval Harari)", True),
        ("Life of Brian (1979)", "Monty Python's Life of Brian (1979)", True),
        ("Lee Daniels' The Butler (2013)", "The Butler (2013)", True),
        ("Frankenstein (1931)", "Mary Shelley's Frankenstein (1994)", False),
        ("Bram Stoker's Dracula (1992)", "Dario Argento's Dracula (1992)", False),
        ("Speech (2010)", "The King's Speech (2010)", False),
        ("Avengers: Infinity War (2018)", "Avengers: Infinity War - Part I (2018)", True),
        ("Hobbit: Smaug - Part I (2013)", "Hobbit: Smaug - Part II (2013)", False),
        ("Guardians of the Galaxy Vol. 2 (2017)", "Guardians of the Galaxy 2 (2017)", True),
        ("Three Colours: Red (1994)", "Three Colors: Red (1994)", True),
        ("Three Colours: White (1994)", "Three Colors: Red (1994)", False),
        ("Dune (1984)", "Dune (2021)", False),
        ("Dune (2021)", "Dune: Part Two (2024)", False),
        ("Che: Part One (2008)", "Che: Part Two (2008)", False),
        ("Dune (2021)", "Dune (book by Frank Herbert)", False),
        ("Emma (book by Austen)", "Emma (book by Mori)", False),
        ("Us (2019) [imdb:tt0000001]", "Us (2020) [imdb:tt0000002]", False),
        ("300 (2006)", "300", False),
        ("aB3", "Ab3", False),
        ("Birdman or (The Virtue) (2014)", "Birdman (2014)", True),
        ("Star Wars: The Last Jedi (2017)", "Star Wars: Episode VIII - The Last Jedi (2017)", True),
        (
            "Mistborn: The Final Empire (book by B. S)",
            "Mistborn: The Hero of Ages (book by B. S)",
            False,
        ),
        ("Saga: Volume 1 (book by Vaughan)", "Saga: Volume 2 (book by Vaughan)", False),
        ("Poems (book by Emily Brontë)", "Poems (book by Anne Brontë)", False),
        ("Poems (book by Emily Brontë)", "Poems (book by E. Bronte)", True),
        ("Ball Lightning (book by Liu Cixin)", "Ball Lightning (book by Cixin Liu)", True),
        ("Hits (album by Low)", "Hits (album by Can)", False),
        ("Purple Rain (1984)", "Purple Rain (album by Prince)", False),
        ("007", "7", False),
        ("item-1", "item1", False),
    ],
)
def test_familiar_hides_other_spellings_but_not_other_items(known, offered, hidden):
    assert (Item.parse(offered) in SeenItems([Item.parse(known)])) is hidden


def test_a_sequel_is_familiar_under_its_subtitle_alone():
    long = Item.parse("Star Wars: Episode V - The Empire Strikes Back (1980)")
    short = Item.parse("The Empire Strikes Back (1980)")
    assert long in SeenItems([short]) and short in SeenItems([long])
    assert long not in SeenItems([Item.parse("The Empire Strikes Back (2004)")])
