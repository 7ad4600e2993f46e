import io
import re
from pathlib import Path

import openpyxl
import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.importers import limits
from peerprofile.importers.formats import read_ratings
from peerprofile.importers.options import Options
from tests.support.imports import read, zipped

TABLE = "item,rating\n" + "".join(f"item {n},4\n" for n in range(200))


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("BYTES", TABLE),
        ("BYTES", zipped({"a.csv": "item,rating\n" + "a,4\n" * 200})),
        ("FILES", zipped({f"{n}.csv": "" for n in range(200)})),
        ("ROWS", "item,rating" + "\n" * 200),
        ("RATINGS", TABLE),
        ("RATINGS", TABLE.replace("item,rating", "artist,track")),
        ("LINE_LENGTH", "x" * 200),
        ("RECORD_LENGTH", '{"item": "' + "x" * 100_000 + '"}'),
    ],
    ids=range(8),
)
def test_each_limit_refuses_with_its_figure(limit, content, monkeypatch):
    monkeypatch.setattr(limits, limit, 150)
    with pytest.raises(PeerprofileError, match="limit of 150"):
        read(content)


def test_a_huge_file_or_a_zip_bomb_is_refused_unread(tmp_path):
    with (huge := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.BYTES + 1)
    for given in (huge, ("bomb.zip", zipped({"ratings.csv": b"\n" * 2**23}))):
        with pytest.raises(PeerprofileError, match="the limit of"):
            read_ratings([given], Options(), lambda done: pytest.fail("it was read"))


def test_a_workbook_is_measured_before_it_is_loaded(monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(out := io.BytesIO())
    with pytest.raises(PeerprofileError, match="stray cells"):
        read(out.getvalue())
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 150)
    with pytest.raises(PeerprofileError, match="limit of 150 bytes for a workbook"):
        read(out.getvalue())


def test_a_long_history_reports_progress():
    data = b"artist,track\n" + (b"Low," + b"t" * 2000 + b"\n") * 3000
    _, report = read_ratings([("plays.csv", data)], Options(), (shares := []).append)
    assert report.files[0].rows == 3000
    assert shares == sorted(shares)
    assert shares[0] < 0.1 < shares[-1] == 1


def test_the_manual_states_every_limit():
    manual = (Path(__file__).parents[2] / "docs" / "importing.md").read_text(encoding="utf-8")
    stated = dict(re.findall(r"^\| `([A-Z_]+)` \| ([\d,]+) \|", manual, re.MULTILINE))
    assert stated == {name: f"{n:,}" for name, n in vars(limits).items() if name.isupper()}
