import copy

import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.lab.data.datasets import read, write_recommendations
from peerprofile.lab.data.generated import generate
from peerprofile.taste.items import Item


@pytest.fixture
def read_text(tmp_path):
    def read_text(text, like=None, encoding="utf-8"):
        (tmp_path / "set.txt").write_bytes(text.encode(encoding))
        return read(tmp_path / "set.txt", like)

    return read_text


def stars(data):
    return {user: {r.item.name: r.stars for r in rated} for user, rated in data.people.items()}


@pytest.mark.parametrize("separator", [",", "\t", " ", ";", "::", ", ", "   "])
@pytest.mark.parametrize("header", ["", "user|item|rating\n", "who|what|score|time\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_tables_as_people_save_them(read_text, separator, header, encoding):
    text = f"{header}1|007|4.5|99\n1|1984|2|99\r\n\n2|007|5|99".replace("|", separator)
    data = read_text(text, encoding=encoding)
    assert stars(data) == {"1": {"007": 4.5, "1984": 2}, "2": {"007": 5}}
    assert data.people["1"][0].item is data.people["2"][0].item


@pytest.mark.parametrize(
    "text",
    [
        'ann,"Monsters, Inc. (2001)",4\nbo,Heat (1995),2',
        "ann;Monsters, Inc. (2001);4,0\nbo;Heat (1995);2,0",
        "% a comment\nann\tMonsters, Inc. (2001)\t4\nbo\tHeat (1995)\t2",
    ],
)
def test_titles_may_hold_commas(read_text, text):
    assert stars(read_text(text)) == {
        "ann": {"Monsters, Inc. (2001)": 4},
        "bo": {"Heat (1995)": 2},
    }


@pytest.mark.parametrize(
    ("text", "users"),
    [
        ("ann,a\nbo,b", ["ann", "bo"]),
        ("userID,artist\nann,a\nbo,b", ["ann", "bo"]),
        ("from,to\n1,2\n3,4", ["1", "3"]),
    ],
)
def test_with_no_rating_column_every_row_is_a_like(read_text, text, users):
    data = read_text(text)
    assert list(data.people) == users
    assert all(len(data.likes(user)) == 1 for user in users)


@pytest.mark.parametrize(
    ("values", "like", "liked"),
    [
        ([1, 1, 1], None, [1, 1, 1]),
        ([0, 1, 1, 0], None, [1, 1]),
        ([-1, 0, 1], None, [1]),
        ([1, 1, 1, 2, 4], None, [1, 1, 1, 2, 4]),
        ([0, 1, 3, 12, 60], None, [1, 3, 12, 60]),
        ([2, 900, 13883], None, [2, 900, 13883]),
        ([1, 2, 3], None, [3]),
        ([0.5, 3, 3.4, 3.5, 5], None, [3.5, 5]),
        ([0, 4, 6, 7, 10], None, [7, 10]),
        ([20, 69, 70, 100], None, [70, 100]),
        ([1, 2, 3, 5], 2, [2, 3, 5]),
        ([4, 7, 8, 9, 10], 9, [9, 10]),
        ([2, 900, 13883], 100, [900, 13883]),
    ],
)
def test_what_counts_as_a_like(read_text, values, like, liked):
    data = read_text("".join(f"1,{k},{value}\n" for k, value in enumerate(values)), like)
    assert [values[int(item.name)] for item in data.likes("1")] == liked
    assert all(0.5 <= rating.stars <= 5 for rating in data.people["1"])
    assert "like" in data.note


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no ratings"),
        ("user,item,rating\n", "no ratings"),
        ("1,2,3\n4,5,3\nsix\n", "Line 3 .* lacks"),
        ("1,2,3\n4,5,good\n", "Line 2 .*'good'"),
        ("1,2,3\n4,5,nan\n", "Line 2 .*'nan'"),
        (f"1,{'x' * 999},3\n", "Line 1 .* bad item"),
        ("1,caf\xe9,3\n", "UTF-8"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(read_text, text, cause):
    with pytest.raises(PeerprofileError, match=cause):
        read_text(text, encoding="latin-1")


def test_a_missing_file_and_an_unreachable_threshold_are_refused(read_text, tmp_path):
    with pytest.raises(PeerprofileError, match="No such file"):
        read(tmp_path / "missing.csv")
    with pytest.raises(PeerprofileError, match="highest is 5"):
        read_text("1,2,5\n", like=7)


def test_a_sample_follows_its_seed():
    data = generate(30, 60, seed=1)
    assert data.sample(5, 1) == data.sample(5, 1) != data.sample(5, 2)
    assert len(data.sample(5, 1).people) == 5
    assert data.sample(99, 1) == data


def test_recommendations_are_written_as_the_source_spelled_them(read_text, tmp_path):
    data = read_text("1,007,4\n2,Heat (1995),5\n")
    lists = {"1": [copy.deepcopy(data.likes("2")[0]), Item.parse("007")], "2": []}
    write_recommendations(tmp_path / "out.csv", data, lists)
    assert (tmp_path / "out.csv").read_text() == "user,rank,item\n1,1,Heat (1995)\n1,2,007\n"
    with pytest.raises(PeerprofileError, match="Cannot write"):
        write_recommendations(tmp_path / "no" / "out.csv", data, lists)


def test_movielens_keeps_its_ids_and_titles(movielens):
    data = read(movielens)
    assert len(data.people) == 610
    first = data.people["1"][0]
    assert (first.item.label, data.item_ids[first.item]) == ("Toy Story (1995)", "1")
