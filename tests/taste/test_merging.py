from peerprofile.importers.values.books import book
from peerprofile.taste.items import Item
from peerprofile.taste.merging import RatingSet
from peerprofile.taste.ratings import Rating


def after(*imports):
    """What is held after each list is imported. A second go at any of them must add nothing."""
    ratings = {}
    for batch in (*imports, *imports):
        collection = RatingSet(ratings)
        collection.add_all(batch)
        ratings = collection.ratings
    return list(ratings.values())


def rated(name, stars=4, **flags):
    return Rating(Item.parse(name), stars, **flags)


def test_an_item_gathers_the_ids_and_titles_of_each_service():
    [rating] = after([rated("Se7en (1995)")], [rated("Seven (Se7en) (1995) [imdb:tt0114369]", 2)])
    item = Item("film", "Se7en", 1995, ids=("imdb:tt0114369",), aliases=("Seven",))
    assert rating == Rating(item, 2)


def test_an_item_with_two_titles_joins_both_and_keeps_them_private():
    earlier = [rated("The Postman (1994)"), rated("Il Postino (1994)", private=True)]
    [rating] = after(earlier, [rated("Postman, The (Postino, Il) (1994)")])
    assert rating.private


def test_an_item_that_gains_an_id_joins_the_one_it_was_kept_from():
    """Found by fuzzing: the two merged only when they were exported and read back."""
    spellings = [("A", ("imdb:tt1", "tmdb:1")), ("B", ("tmdb:2",)), ("B", ("imdb:tt1", "tmdb:2"))]
    collection = RatingSet()
    for title, ids in spellings:
        collection.add(Rating(Item("film", title, 1999, ids=ids), 4))
    assert len(collection.ratings) == 1


def test_a_note_in_brackets_joins_nothing():
    assert len(after([rated("Up (cinema) (2009)"), rated("Moon (cinema) (2009)")])) == 2


def test_remakes_and_namesakes_with_other_ids_stay_apart():
    names = ["Emma (2020)", "Emma (1996) [imdb:tt0116191]", "Emma (1996) [imdb:tt0118308]"]
    assert len(after(list(map(rated, names)), [rated("Emma (1996)")])) == 3


def test_a_thousand_namesakes_are_each_found_again():
    pilots = [rated(f"Pilot (2008 episode) [imdb:tt{n:07}]") for n in range(1000)]
    assert after(pilots) == pilots


def test_a_year_off_by_one_joins_only_across_services():
    plain, with_id = rated("Casablanca (1942)"), rated("Casablanca (1943) [imdb:tt0034583]")
    assert len(after([plain], [with_id])) == len(after([with_id], [plain])) == 1
    assert len(after([plain], [rated("Casablanca (1943)")])) == 2
    assert len(after([with_id], [rated("Casablanca (1943)"), plain])) == 2


def test_a_short_series_joins_the_film_that_another_service_calls_it():
    series = rated("Chernobyl (2019 series) [imdb:tt7366338]")
    assert len(after([rated("Chernobyl (2019)")], [series])) == 1


def test_an_import_gives_a_hasty_name_its_proper_spelling():
    for typed in ("the matrix 1999", "the matrix (1999)", "tt0133093"):
        collection = RatingSet({1: rated(typed, private=True)})
        collection.add_all([rated("The Matrix (1999) [imdb:tt0133093]")])
        [rating] = collection.ratings.values()
        assert (rating.name, rating.private) == ("The Matrix (1999)", True)


def test_chosen_stars_outlast_hearts_and_sightings():
    later = [rated("Heat (1995)", 4, inferred=True)], [rated("Heat (1995)", None)]
    assert after([rated("Heat (1995)", 2)], *later) == [rated("Heat (1995)", 2)]


def test_a_book_is_one_whichever_author_or_translator_comes_first():
    def by(*people):
        return [Rating(book("Poems", people), 4)]

    assert len(after(by("Cixin Liu"), by("Ken Liu", "Cixin Liu"))) == 1
    assert len(after(by("Terry Pratchett", "Neil Gaiman"), by("Neil Gaiman"))) == 1
    assert len(after(by("Лем", "Брускин"), by("Брускин"))) == 1
    assert len(after(by("Rilke", "Mitchell"), by("Neruda", "Mitchell"))) == 2
