import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from peerprofile.importers.own_export import to_csv, to_json
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from tests.support.imports import items, read

flags = st.booleans()
ratings = st.builds(Rating, items, st.none() | st.floats(0.5, 5), flags, flags, flags)


@pytest.mark.parametrize("write", [to_csv, to_json])
@settings(max_examples=60)
@given(st.lists(ratings, max_size=5))
def test_an_export_reads_back_with_nothing_lost(write, some):
    apart, keys = [], set()
    for rating in some:
        if keys.isdisjoint(rating.item.keys):
            apart.append(rating)
            keys.update(rating.item.keys)
    assert read(write(apart))[0] == apart


def test_no_cell_is_a_formula():
    names = ["=1+1", "+x", "-2", "@SUM(A1)", "'=quoted", "'71"]
    books = [Rating(Item("book", name, None, name[:3], aliases=(name,)), 4) for name in names]
    text = to_csv(books)
    assert not [
        c for row in csv.reader(io.StringIO(text)) for c in row if c.startswith(tuple("=+-@"))
    ]
    assert read(text)[0] == books
