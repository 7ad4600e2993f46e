"""Tables and rows: the one form that CSV, JSON and workbooks are all read into."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from peerprofile.importers.readers.files import InputFile
from peerprofile.taste.titles import words

# Whether some importer reads a table with these columns.
Recognise = Callable[[frozenset[str]], bool]


class BadRow(Exception):
    """Why a row gives nothing. It is reported, and the import goes on."""


class LeftOut(BadRow):
    """The row was understood, and is not a rating: a book to read, say, or a skipped track."""


@lru_cache(maxsize=1024)
def column(heading: str) -> str:
    """`Your Rating`, `your_rating` and `YOUR RATING ` are all `yourrating`."""
    return "".join(words(heading[:100])) or ("★" if "★" in heading or "⭐" in heading else "")


@dataclass(slots=True)
class Row:
    """One row's cells, by column.

    `number` is the line of a text file, the row of a sheet, or the place of a JSON record.
    """

    number: int
    cells: Mapping[str, Any]
    fault: str | None = None

    def get(self, *columns: str) -> str:
        """The first of these cells that holds something. `movie.title` reaches into JSON."""
        for name in columns:
            value = self.cells.get(name) if "." not in name else self._nested(name)
            if value is not None and (
                text := value.strip() if type(value) is str else as_text(value)
            ):
                return text
        return ""

    def _nested(self, path: str) -> object:
        first, *rest = path.split(".")
        value = self.cells.get(first)
        for name in rest:
            if not isinstance(value, dict):
                return None
            value = next((inner for key, inner in value.items() if column(key) == name), None)
        return value


@dataclass(frozen=True)
class Table:
    """A file's or a sheet's rows, which can be read once, and the names of its columns."""

    file: InputFile
    columns: frozenset[str]
    rows: Iterator[Row]
    is_json: bool = False
    # The columns' names as the file writes them.
    headings: tuple[str, ...] = ()

    def heading(self, name: str) -> str:
        return next((heading for heading in self.headings if column(heading) == name), name)


def as_text(value: object) -> str:
    """A cell of a sheet or a JSON value, as a CSV would hold it."""
    if value is None or isinstance(value, dict):
        return ""
    if isinstance(value, list):
        return ", ".join(part for part in value if isinstance(part, str))
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)
