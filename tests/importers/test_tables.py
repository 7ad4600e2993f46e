"""A file as people save it gives the same result as a clean one, or a message that says why not."""

import csv
import io
import json
import re
import unicodedata

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from peerprofile.errors import PeerprofileError
from tests.support.imports import SAMPLES, read, sample, stars, zipped

TABLES = sorted(path.name for path in SAMPLES.glob("*.csv") if "no-header" not in path.name)


def rewritten(text, change=lambda row: row, **dialect):
    csv.writer(out := io.StringIO(), **dialect).writerows(
        map(change, csv.reader(io.StringIO(text)))
    )
    return out.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def decimal_commas(row):
    return [re.sub(r"^(\d)\.(\d+)$", r"\1,\2", cell) for cell in row]


def as_line(row):
    csv.writer(out := io.StringIO(), lineterminator="").writerow(row)
    return out.getvalue()


def as_records(text):
    return list(csv.DictReader(io.StringIO(text)))


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: rewritten(text, delimiter="\t").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "encoded twice": lambda text: text.encode().decode("cp1252"),
    "decomposed": lambda text: unicodedata.normalize("NFD", text),
    "semicolons": lambda text: "sep=;\n" + rewritten(text, decimal_commas, delimiter=";"),
    "title above": lambda text: f"Film, Rating\nSaved in May\n\n{text}",
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "old mac lines": lambda text: text.replace("\n", "\r") + "\x1a",
    "upper-case header": lambda text: re.sub(".*", lambda line: line[0].upper(), text, count=1),
    "other columns": lambda text: rewritten(text, lambda row: ["x", *reversed(row), ""]),
    "padded": lambda text: rewritten(text, lambda row: [f" {cell}\xa0" for cell in row]),
    "dates": lambda text: re.sub(r"(\d{4})[-/](\d\d)[-/](\d\d)", r"\3.\2.\1", text),
    "json": lambda text: json.dumps({"version": 1, "ratings": as_records(text)}, indent=1),
    "json lines": lambda text: "\n".join(map(json.dumps, as_records(text))),
    "rows quoted whole": lambda text: rewritten(text, lambda row: [as_line(row)]),
    "rows in one column": lambda text: workbook(
        [[as_line(row)] for row in csv.reader(io.StringIO(text))]
    ),
    "a stray byte": lambda text: b"Caf\xc3\xa9 \x81\n" + text.encode(),
    "zip": lambda text: zipped({"a/b.csv": text, "readme.txt": "Hello", "a.png": b"\0\0\0"}),
}


@pytest.mark.parametrize("how", SAVED)
def test_every_sample_survives_being_saved_another_way(how):
    for name in TABLES:
        assert read(SAVED[how](sample(name)))[0] == read(sample(name))[0], name


def test_a_workbook_with_notes_numbers_and_two_tables():
    films = [["My films"], [], [None, "Title", "Year", "Stars"], [None, 1917, 2019, 4.5]]
    books = [["Book", "Author", "Rating"], ["Emma", "Austen, Jane", 3]]
    found = stars(workbook([["Notes"]], films, books))
    assert found == {"1917 (2019)": 4.5, "Emma (book by Jane Austen)": 3}


def test_a_cell_that_looks_like_a_header_does_not_choose_the_delimiter():
    """Found by fuzzing."""
    text = "title,year,rating\nHeat,1995,4\nitem;kind;title;author;stars;private,1999,3\n"
    assert list(stars(text).values()) == [4, 3]


def test_two_files_joined_into_one_lose_no_row():
    assert stars("item,rating\na,4\nitem,rating\nb,3\n") == {"a": 4, "b": 3}


def test_records_that_straddle_the_pieces_in_which_a_file_is_read():
    records = [{"item": f"é{n}", "rating": 4.5, "x": ["\\" * (n % 7), None]} for n in range(3000)]
    for value in (records, {"ratings": records}):
        assert len(stars(json.dumps(value, ensure_ascii=False).encode("utf-16"))) == 3000


def test_another_code_page_is_asked_for_not_guessed():
    for title, encoding in (
        ("Сталкер", "cp1251"),
        ("七人の侍とゴジラ", "cp932"),
        ("Amélie", "gbk"),
    ):
        data = f"item,rating\n{title},5\n".encode(encoding)
        with pytest.raises(PeerprofileError, match="--encoding"):
            read(data)
        assert stars(data, encoding=encoding) == {title: 5}


def test_unusual_western_titles_are_still_cp1252():
    titles = ["Ri¢hie Ri¢h", "¡Átame!", "WALL·E", "Jäätelö…", "8½", "“CAFÉ”"]
    data = "item,rating\n" + "".join(f"{title},5\n" for title in titles)
    assert list(stars(data.encode("cp1252"))) == titles


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("colour,size\nred,3\n", 'headings are "colour", "size".*--title-column and --rating-col'),
        (b"\x89PNG\0\0\0\xff", "is not text"),
        ('item,rating\na,1\n"b,2\nc,3\n', "line 3: a quote is opened"),
        ('item,rating\n"a,1\nb,2\n"c, d",3\n', "line 2: a quote is opened"),
        ('[{"item": "a", "rating": 1},\n{"item": ', r"not valid JSON \(line 2"),
        ('[{"item": "a", "rating": 1}', "not valid JSON"),
        ("[" * 100_000, "nests too deeply"),
        ('{"item": "a", "rating": ' + "9" * 5000 + "}", "huge number"),
        (zipped({"a.csv": sample("table.csv")})[:-30], "Cannot unpack"),
        (zipped({"notes.txt": "Hello"}), "holds no file of ratings"),
        (zipped({"a.json": sample("trakt.json"), "ratings-2.json": "[{"}), "ratings-2.json is not"),
        (zipped({"xl/workbook.xml": "<"}), "Cannot read the workbook"),
    ],
    ids=lambda value: "" if len(value) > 60 or isinstance(value, bytes) else None,
)
def test_an_unreadable_file_is_refused_with_its_cause(content, message):
    with pytest.raises(PeerprofileError, match=message):
        read(content)


@given(st.sampled_from(sorted(SAMPLES.iterdir())), st.integers(0, 600), st.binary(max_size=8))
def test_a_damaged_sample_gives_ratings_or_a_message(path, place, noise):
    data = path.read_bytes()
    try:
        ratings, report = read(data[:place] + noise + data[place + 3 :])
    except PeerprofileError as error:
        assert "file.csv" in str(error)
    else:
        assert report.imported + report.seen == len(ratings)
