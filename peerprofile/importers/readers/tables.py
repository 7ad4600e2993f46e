"""The one reader for tables as people save them: delimited text, JSON, XML and workbooks."""

import csv
import re
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from peerprofile.errors import PeerprofileError
from peerprofile.importers import limits
from peerprofile.importers.questions import Question, listed
from peerprofile.importers.readers.decoding import Text
from peerprofile.importers.readers.files import InputFile, reading
from peerprofile.importers.readers.json_tables import json_table
from peerprofile.importers.readers.rows import Recognise, Row, Table, column
from peerprofile.importers.readers.workbooks import sheets

_Line = tuple[int, list[str]]

# Rows shown under the headings of a table that is refused.
_SHOWN_ROWS = 3
_DELIMITERS = ",;\t|"
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*(?:[{\["]|\]\s*$))')
_XML = re.compile(r"\s*<(?:\?xml|!DOCTYPE|!--|[A-Za-z][\w:.-]*(?:\s[^<>]*)?>\s*<)")
_HTML = re.compile(r"\s*<(?:!doctype html|html)", re.IGNORECASE)
_LASTFM_TIME = re.compile(r"\d\d \w{3} \d{4},? \d\d:\d\d")
_STARS = re.compile(r"\s*(?:\d(?:[.,]\d+)?|10)\s*")
_CLOCK = re.compile(r"\d:\d\d|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d \w{3,9},? \d{4}|^\d{10}$")
_SCORE = re.compile(r"\d{1,3}(?:[.,]\d+)?")


class NotRatings(PeerprofileError):
    """The file is readable, but is no table of ratings."""


class UnknownColumns(NotRatings, Question):
    """The file is a table, and the person must say which of its columns hold what."""


@dataclass(frozen=True)
class TableReader:
    """Finds the table in a file by looking for a header that `recognise` accepts.

    With `numbered`, no header is looked for, and the columns are called 1, 2 and so on.
    `on_read` is told of each piece's size, and `on_encoding` that `encoding` was followed.
    """

    recognise: Recognise
    encoding: str | None = None
    on_read: Callable[[int], None] = lambda size: None
    numbered: bool = False
    on_encoding: Callable[[], None] = lambda: None

    def tables(self, file: InputFile) -> Generator[Table, None, None]:
        """The file's table, or each of a workbook's. Read one's rows before asking for the next."""
        with reading(file.name):
            stream = file.open()
        with stream:
            with reading(file.name):
                is_workbook = stream.read(4) == b"PK\x03\x04"
                stream.seek(0)
            if is_workbook:
                self.on_read(file.size)
                yield from self._from_sheets(file, sheets(file.name, stream))
                return
            text = Text(file.name, stream, self.encoding, self.on_read)
            if text.is_as_named:
                self.on_encoding()
            yield self._from_text(file, text)

    def _from_sheets(
        self, file: InputFile, grids: Iterable[Iterator[list[str]]]
    ) -> Iterator[Table]:
        unknown: list[_Line] = []
        found = False
        for grid in grids:
            start = list(islice(lines := enumerate(grid, 1), limits.HEADER_ROWS))
            # A spreadsheet may have left each line of a CSV whole, in its first column.
            readings = {"": start} | {d: _all_unwrapped(start, d) for d in _DELIMITERS}
            if best := self._best_header(file, readings):
                found = True
                yield _table(file, best[1], chain(start, lines), best[0])
            else:
                unknown = max(unknown, start, key=len)
        if not found:
            raise _unknown_columns(file, [unknown])

    def _from_text(self, file: InputFile, text: Text) -> Table:
        if text.start[:1000].count("\0") > 2:
            raise _not_ratings(file, "is not text, a zip or an xlsx workbook")
        if _HTML.match(text.start):
            raise _not_ratings(file, "is a web page")
        if _JSON.match(text.start):
            return self._checked(json_table(file, text, self.recognise))
        if _XML.match(text.start):
            from peerprofile.importers.readers.xml_tables import xml_table  # few imports need expat

            return self._checked(xml_table(file, text))
        csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_LENGTH))
        start = list(islice(lines := text.lines(), 2 * limits.HEADER_ROWS))
        samples = {d: _all_unwrapped(_sample(start, d), d) for d in _DELIMITERS}
        if not (best := self._best_header(file, samples)):
            raise _unknown_columns(file, samples.values())
        delimiter, header = best
        return _table(file, header, _split(file, chain(start, lines), delimiter), delimiter)

    def _checked(self, table: Table) -> Table:
        """A table of records, if it is empty or its fields are known."""
        is_empty = not table.headings and "" not in table.columns
        if is_empty or self.recognise(table.columns):
            return table
        first = islice(table.rows, _SHOWN_ROWS)
        rows = [[row.get(column(name)) for name in table.headings] for row in first]
        raise _name_the_columns(table.file, list(table.headings), rows)

    def _best_header(
        self, file: InputFile, samples: dict[str, list[_Line]]
    ) -> tuple[str, _Line] | None:
        """The delimiter under which the first lines make a known table, and its header."""
        if self.numbered:
            delimiter = max(samples, key=lambda d: _usual_width(samples[d]))
            names = [
                str(n + 1) for n in range(max((len(c) for _, c in samples[delimiter]), default=0))
            ]
            if self.recognise(frozenset(names)):
                return delimiter, (0, names)
        headers = {d: h for d, sample in samples.items() if (h := self._header(sample))} or {
            d: h for d, sample in samples.items() if (h := _implied_header(file, sample))
        }
        return min(headers.items(), key=lambda h: (_width(h[1][1]) <= 2, h[1][0]), default=None)

    def _header(self, lines: list[_Line]) -> _Line | None:
        """The row that names the columns. A title such as "Film, Rating" may come first."""
        header = None
        for number, cells in lines:
            if _width(cells) < 2:
                continue
            names = list(map(column, cells))
            if self.recognise(frozenset(names)):
                header = (number, cells)
                if _width(names) > 2:
                    break
            elif header and _width(names) > 1:
                break
        return header


def _width(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _usual_width(lines: list[_Line]) -> int:
    widths = sorted(len(cells) for _, cells in lines if any(cells))
    return widths[len(widths) // 2] if widths else 0


def _implied_header(file: InputFile, lines: list[_Line]) -> _Line | None:
    """Columns for a table that names none: Last.fm's four, or an item and its rating."""
    filled = [(number, cells) for number, cells in lines if _width(cells) > 1]
    if not filled:
        return None
    above, rows = filled[0][0] - 1, [cells for _, cells in filled]
    dated = [len(row) > 3 and bool(_CLOCK.search(row[3])) for row in rows]
    if sum(dated) > len(rows) / 2 and (dated[0] or not any(rows[0][3:])) and _are_plays(rows):
        return above, ["artist", "album", "track", "utctime", *[""] * (len(rows[0]) - 4)]
    if not file.found and all(len(r) == 2 and _SCORE.fullmatch(r[1].strip()) for r in rows):
        return above, ["item", "rating"]
    return None


def _are_plays(rows: list[list[str]]) -> bool:
    """Any table may have a date in its fourth column, but a play has no score.

    An album or a track may be called 21, though. Then it takes Last.fm's way of writing the time,
    or an artist who comes again with named tracks, to tell.
    """

    def mostly(holds: Callable[[list[str]], object]) -> bool:
        return 2 * sum(bool(holds(row)) for row in rows if len(row) > 3) >= len(rows)

    if not mostly(lambda row: any(_SCORE.fullmatch(cell.strip()) for cell in row[1:])):
        return True
    comes_again = len({row[0] for row in rows}) <= 0.75 * len(rows)
    if mostly(lambda row: _LASTFM_TIME.fullmatch(row[3].strip())):
        return comes_again or not mostly(lambda row: any(map(_STARS.fullmatch, row[1:])))
    return comes_again and not mostly(lambda row: _SCORE.fullmatch(row[2].strip()))


def _unwrapped(cells: list[str], delimiter: str) -> list[str]:
    """The cells of a row that a spreadsheet took for one cell, and so quoted whole."""
    if not (cells and delimiter and delimiter in cells[0]) or any(cells[1:]):
        return cells
    # Where its own delimiter is the semicolon, it also pads rows with those.
    line = cells[0] if delimiter == ";" else cells[0].rstrip(";")
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return cells


def _all_unwrapped(lines: list[_Line], delimiter: str) -> list[_Line]:
    return [(number, _unwrapped(cells, delimiter)) for number, cells in lines]


def _sample(lines: list[str], delimiter: str) -> list[_Line]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    sample = []
    try:
        for cells in islice(reader, limits.HEADER_ROWS):
            sample.append((reader.line_num, cells))
    except csv.Error:
        pass
    return sample


def _split(file: InputFile, lines: Iterable[str], delimiter: str) -> Iterator[_Line]:
    """Cells by line. A quote that is never closed would swallow rows unseen, so it is refused."""
    record: list[str] = []

    def recorded() -> Iterator[str]:
        for line in lines:
            record.append(line)
            yield line
        record.append("")

    reader = csv.reader(recorded(), delimiter=delimiter, skipinitialspace=True)
    last = 0
    try:
        for cells in reader:
            # A stray quote within one line is harmless, so only longer records are read strictly.
            if len(record) > 1:
                next(csv.reader(record, delimiter=delimiter, skipinitialspace=True, strict=True))
            record.clear()
            yield last + 1, cells
            last = reader.line_num
    except csv.Error:
        raise PeerprofileError(
            f"{file.name}, line {last + 1}: a quote is opened and not closed. "
            "Mend that line, or download the file again if it was cut short."
        ) from None


def _table(file: InputFile, header: _Line, lines: Iterable[_Line], delimiter: str) -> Table:
    above, headings = header
    names = list(map(column, headings))
    # Of two columns with one name, the first counts.
    places = {name: place for place, name in reversed(list(enumerate(names)))}
    keys = [name if places[name] == place else "" for place, name in enumerate(names)]
    width = len(keys)

    def rows() -> Iterator[Row]:
        for number, cells in lines:
            if number <= above:
                continue
            if len(cells) < 2 or not cells[1]:
                inner = _unwrapped(cells, delimiter)
                cells = inner if len(inner) >= _width(names) else cells
            if not any(map(str.strip, cells)):
                yield Row(number, {})
            elif len(cells) > width and any(map(str.strip, cells[width:])):
                yield Row(number, {}, "more cells than the header: quote any that holds a comma")
            else:
                yield Row(number, dict(zip(keys, cells, strict=False)))

    shown = tuple(filter(None, map(str.strip, headings)))
    return Table(file, frozenset(names), rows(), headings=shown)


def _unknown_columns(file: InputFile, samples: Iterable[list[_Line]]) -> NotRatings:
    lines = max(samples, key=_usual_width)
    rows = [cells for _, cells in lines if any(map(str.strip, cells))]
    if not rows:
        return _not_ratings(file, "is empty")
    # The header is the first row that is about as full as any, below a title or notes.
    fullest = max(map(_width, rows))
    first = next(n for n, cells in enumerate(rows) if _width(cells) > min(fullest - 1, fullest / 2))
    headings = [heading.strip() for heading in rows[first]]
    return _name_the_columns(file, headings, rows[first + 1 :][:_SHOWN_ROWS])


def _name_the_columns(file: InputFile, headings: list[str], rows: list[list[str]]) -> NotRatings:
    if _width(headings) < 2:
        return _not_ratings(file, "has no columns for a title and a rating")
    choices = list(filter(None, headings))
    return UnknownColumns(
        f"{file.name} has no columns for a title and a rating that are known by name. Its headings "
        f"are {listed(choices)}. Name them with --title-column and --rating-column, and add "
        "--year-column, --author-column, --kind or --scale as needed.",
        *(file.name, "columns", choices, headings),
        [[cell[:100] for cell in row] for row in rows],
    )


def _not_ratings(file: InputFile, fault: str) -> NotRatings:
    return NotRatings(
        f"{file.name} {fault}. Give a service's export, or a table with the columns title,rating."
    )
