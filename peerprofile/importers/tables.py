"""The one reader for tables as people save them: delimited text, JSON and workbooks."""

import csv
import re
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from peerprofile.errors import PeerprofileError
from peerprofile.importers import limits
from peerprofile.importers.decoding import Text
from peerprofile.importers.files import InputFile, reading
from peerprofile.importers.json_tables import json_table
from peerprofile.importers.rows import Recognise, Row, Table, column
from peerprofile.importers.workbooks import sheets

_Line = tuple[int, list[str]]

_DELIMITERS = ",;\t|"
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*(?:[{\["]|\]\s*$))')
_CLOCK = re.compile(r"\d:\d\d|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d \w{3,9},? \d{4}|^\d{10}$")
_SCORE = re.compile(r"\d{1,3}(?:[.,]\d+)?")


class NotRatings(PeerprofileError):
    """The file is readable, but no importer knows its columns."""


@dataclass(frozen=True)
class TableReader:
    """Finds the table in a file by looking for a header that `recognise` accepts."""

    recognise: Recognise
    encoding: str | None = None
    on_read: Callable[[int], None] = lambda size: None

    def tables(self, file: InputFile) -> Generator[Table, None, None]:
        """The file's table, or each of a workbook's. Read one's rows before asking for the next."""
        with reading(file.name):
            stream = file.open()
        with stream:
            with reading(file.name):
                is_workbook = stream.read(4) == b"PK\x03\x04"
                stream.seek(0)
            if not is_workbook:
                yield self._from_text(file, Text(file.name, stream, self.encoding, self.on_read))
                return
            self.on_read(file.size)
            found = False
            for sheet in sheets(file.name, stream):
                start = list(islice(lines := enumerate(sheet, 1), limits.HEADER_ROWS))
                if header := self._header(start) or _implied_header(file, start):
                    found = True
                    yield _table(file, header, chain(start, lines))
            if not found:
                raise _not_ratings(file, "has no sheet with columns for a title and a rating")

    def _from_text(self, file: InputFile, text: Text) -> Table:
        if text.start[:1000].count("\0") > 2:
            raise _not_ratings(file, "is not text, a zip or an xlsx workbook")
        if _JSON.match(text.start):
            if table := json_table(file, text, self.recognise):
                return table
            raise _not_ratings(file, "has no JSON records with a title and a rating")
        csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_LENGTH))
        start = list(islice(lines := text.lines(), 2 * limits.HEADER_ROWS))
        samples = {delimiter: _sample(start, delimiter) for delimiter in _DELIMITERS}
        headers = {d: h for d, sample in samples.items() if (h := self._header(sample))} or {
            d: h for d, sample in samples.items() if (h := _implied_header(file, sample))
        }
        if not headers:
            first = next((line.strip() for line in start if line.strip()), None)
            fault = f'has no columns for a title and a rating: it begins "{(first or "")[:80]}"'
            raise _not_ratings(file, fault if first else "is empty")
        delimiter = min(headers, key=lambda d: (_width(headers[d][1]) <= 2, headers[d][0]))
        return _table(file, headers[delimiter], _split(file, chain(start, lines), delimiter))

    def _header(self, lines: list[_Line]) -> _Line | None:
        """The row that names the columns. A title such as "Film, Rating" may come first."""
        header = None
        for number, cells in lines:
            names = list(map(column, cells))
            if self.recognise(frozenset(names)):
                header = (number, names)
                if _width(names) > 2:
                    break
            elif header and _width(names) > 1:
                break
        return header


def _width(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _implied_header(file: InputFile, lines: list[_Line]) -> _Line | None:
    """Columns for a table that names none: Last.fm's four, or an item and its rating."""
    filled = [(number, cells) for number, cells in lines if _width(cells) > 1]
    if not filled:
        return None
    above, rows = filled[0][0] - 1, [cells for _, cells in filled]
    plays = [len(row) > 3 and bool(_CLOCK.search(row[3])) for row in rows]
    # Any table may have a date in its fourth column, but a play has no score.
    scores = [any(_SCORE.fullmatch(cell.strip()) for cell in row[1:]) for row in rows]
    if sum(plays) > len(rows) / 2 > sum(scores) and (plays[0] or not any(rows[0][3:])):
        return above, ["artist", "album", "track", "utctime", *[""] * (len(rows[0]) - 4)]
    if not file.found and all(len(r) == 2 and _SCORE.fullmatch(r[1].strip()) for r in rows):
        return above, ["item", "rating"]
    return None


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


def _table(file: InputFile, header: _Line, lines: Iterable[_Line]) -> Table:
    above, names = header
    # Of two columns with one name, the first counts.
    places = {name: place for place, name in reversed(list(enumerate(names)))}
    keys = [name if places[name] == place else "" for place, name in enumerate(names)]

    def rows() -> Iterator[Row]:
        for number, cells in lines:
            if number <= above:
                continue
            if not any(map(str.strip, cells)):
                yield Row(number, {})
            elif len(cells) > len(keys) and any(map(str.strip, cells[len(keys) :])):
                yield Row(number, {}, "more cells than the header: quote any that holds a comma")
            else:
                yield Row(number, dict(zip(keys, cells, strict=False)))

    return Table(file, frozenset(names), rows())


def _not_ratings(file: InputFile, fault: str) -> NotRatings:
    return NotRatings(
        f"{file.name} {fault}. Give a service's export, or a table with the columns title,rating."
    )
