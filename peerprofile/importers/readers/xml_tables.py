"""Reads XML as a table, one record at a time: each child of the root is a row."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from xml.parsers import expat

from peerprofile.errors import PeerprofileError
from peerprofile.importers import limits
from peerprofile.importers.readers.decoding import Text
from peerprofile.importers.readers.files import InputFile
from peerprofile.importers.readers.rows import Row, Table, column

# XML forbids these, yet services copy them from reviews into their exports.
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DEEPEST = 64


def xml_table(file: InputFile, text: Text) -> Table:
    """The columns are the records' attributes and child elements, and the root's tag as `<tag>`."""
    reader = _Reader(text)
    start = list(islice(rows := reader.rows(), limits.HEADER_ROWS))
    names = tuple(dict.fromkeys(name for row in start for name in row.cells))
    columns = frozenset((*names, f"<{reader.root}>"))
    return Table(file, columns, chain(start, rows), headings=names)


class _Reader:
    def __init__(self, text: Text) -> None:
        self.root = ""
        self._text = text
        self._depth = self._length = 0
        self._finished: list[Row] = []
        self._number = 0
        self._cells: dict[str, str] = {}
        self._content: list[str] = []
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._doctype
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._content.append

    def rows(self) -> Iterator[Row]:
        piece = self._text.start.lstrip()
        while True:
            self._length += len(piece)
            if self._length > limits.RECORD_LENGTH:
                raise self._refused(
                    f"a record is over the limit of {limits.RECORD_LENGTH:,} characters"
                )
            try:
                self._parser.Parse(_CONTROLS.sub(" ", piece), not piece)
            except expat.ExpatError as error:
                raise self._refused(str(error)) from None
            yield from self._finished
            self._finished.clear()
            if not piece:
                return
            piece = self._text.read()

    def _doctype(self, name: str, system: str | None, public: str | None, has_subset: bool) -> None:
        # Entities can be declared only here, since expat never fetches an external DTD by itself.
        if has_subset:
            raise self._refused("it declares entities, which can unpack to any size")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth == 1:
            self.root = column(tag)
        elif self._depth == 2:
            self._number = self._parser.CurrentLineNumber
            self._cells = {column(name): value for name, value in attributes.items()}
        elif self._depth > _DEEPEST:
            raise self._refused("it nests too deeply")
        self._content.clear()

    def _end(self, tag: str) -> None:
        if self._depth == 3:
            self._cells.setdefault(column(tag), "".join(self._content))
        elif self._depth == 2:
            self._finished.append(Row(self._number, self._cells))
            self._length = 0
        self._content.clear()
        self._depth -= 1

    def _refused(self, fault: str) -> PeerprofileError:
        return PeerprofileError(
            f"{self._text.name} is not XML that can be read ({fault}). Download it again."
        )
