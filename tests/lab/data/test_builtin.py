from collections import Counter

from peerprofile.lab.data.builtin import builtin, tastes


def test_every_title_is_a_different_film_with_a_year():
    films = [film for shelf in tastes().values() for film in shelf]
    assert len({film.marks for film in films}) == len(films) >= 300
    assert all(film.kind == "film" and 1930 < film.year < 2025 for film in films)


def test_raters_are_labelled_and_keep_to_a_taste_or_two():
    data = builtin(40, seed=1)
    assert data == builtin(40, seed=1)
    assert "generated" in data.note
    taste_of = {film: taste for taste, shelf in tastes().items() for film in shelf}
    for number in range(1, 41):
        liked = Counter(taste_of[film] for film in data.likes(f"rater-{number:03}"))
        assert sum(count for _, count in liked.most_common(2)) >= 0.75 * liked.total() > 0
