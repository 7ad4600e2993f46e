"""Reading made-up exports, and strategies for items."""

import io
import zipfile
from pathlib import Path

from hypothesis import strategies as st

from peerprofile.importers.formats import read_ratings
from peerprofile.importers.options import Options
from peerprofile.store import ratings
from peerprofile.store.database import open_store
from peerprofile.store.transfer import import_files
from peerprofile.taste.items import KINDS, Item
from peerprofile.taste.titles import printable

SAMPLES = Path(__file__).parents[1] / "importers" / "samples"
# Small files, each with a quirk that real exports have.
CASES = SAMPLES.with_name("cases")


def sample(name):
    return (SAMPLES / name).read_text(encoding="utf-8")


def read(content, name="file.csv", **options):
    """The ratings and the report for one file's text or bytes."""
    data = content.encode() if isinstance(content, str) else content
    return read_ratings([(name, data)], Options(**options))


def stars(content, name="file.csv", **options):
    return {rating.name: rating.stars for rating in read(content, name, **options)[0]}


def imported(folder, *files, **options):
    """The last report, after importing each file in turn: a path, a case's name, or a table."""
    for file in files:
        if isinstance(file, str):
            file = ("table.csv", file.encode()) if "\n" in file else CASES / file
        report = import_files(folder, [file], Options(**options))
    return report


def stored(folder):
    with open_store(folder) as db:
        return ratings.load(db)


def held(folder):
    return {rating.name: rating.stars for rating in stored(folder)}


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


# Pieces that mean something to names, keys, CSV or a spreadsheet.
_PIECES = [
    *(
        " ",
        "(",
        ")",
        ", The",
        ", A",
        ", L'",
        ": ",
        " (1995)",
        " (film)",
        " (book by X)",
        " (other)",
    ),
    *(
        " (a.k.a. B)",
        " (Part 2)",
        " or",
        " [imdb:tt0000001]",
        "The ",
        "II",
        "7",
        "é",
        "ß",
        "映",
        "a",
    ),
    *("=", "+", "-", "@", "'", '"', ",", ";", "|", "\xa0", "\u200d", "&amp;", "Ã©"),
]
texts = (
    st.lists(st.sampled_from(_PIECES) | st.text(max_size=3), min_size=1, max_size=6)
    .map(lambda pieces: printable("".join(pieces)).strip())
    .filter(bool)
)
items = st.builds(
    Item,
    st.sampled_from(KINDS),
    texts,
    st.none() | st.integers(1000, 2999),
    st.none() | texts.map(lambda text: text.replace("(", "<").replace(")", ">")),
    st.sampled_from([(), ("imdb:tt0000001",), ("imdb:tt0000002", "tmdb:2"), ("volume:1",)]),
    st.lists(texts, max_size=2).map(tuple),
)
