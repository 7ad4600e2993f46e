"""Reading a table of tens of millions of ratings into three flat arrays."""

import csv
import math
from array import array
from itertools import dropwhile

import numpy as np
from numpy.typing import NDArray

from peerprofile.crowd import limits
from peerprofile.crowd.columns import (
    Columns,
    has_header,
    is_comment,
    number,
    separator_of,
    split_lines,
)
from peerprofile.crowd.files import EXPECTED, Progress, TextFile
from peerprofile.crowd.gaps import batches
from peerprofile.errors import PeerprofileError
from peerprofile.limits import TITLE_LENGTH

# Ids below this stand for themselves. Public sets number their people and items from 1.
_PLAIN_IDS = 2**24
_SAMPLE_LINES = 20


class Ids:
    """A column of ids as 32-bit codes: a small whole number is its own, and others count on."""

    def __init__(self, what: str, limit: int) -> None:
        self._what, self._limit = what, limit
        self._codes = array("i")
        self._spelled: dict[str, int] = {}

    def append(self, text: str) -> None:
        if (code := self._spelled.get(text)) is None:
            code = self._code(text)
        self._codes.append(code)

    def extend(self, numbers: NDArray[np.int64]) -> None:
        if numbers.max() >= _PLAIN_IDS:
            distinct, places = np.unique(numbers, return_inverse=True)
            numbers = np.array([self._code(str(each)) for each in distinct.tolist()])[places]
        self._codes.frombytes(numbers.astype(np.int32).tobytes())

    def numbered(self) -> tuple[NDArray[np.int32], list[str]]:
        """Each line's id as a number from 0 up, and the id that each number stands for."""
        codes, self._codes = np.frombuffer(self._codes, np.int32), array("i")
        used = np.zeros(codes.max() + 1, np.bool_)
        for batch in batches(len(codes)):
            used[codes[batch]] = True
        distinct = used.nonzero()[0]
        self._check(len(distinct))
        number_of = np.zeros(len(used), np.int32)
        number_of[distinct] = np.arange(len(distinct))
        for batch in batches(len(codes)):
            codes[batch] = number_of[codes[batch]]
        spelling = {code: text for text, code in self._spelled.items()}
        self._spelled = {}
        return codes, [spelling.get(code) or str(code) for code in distinct.tolist()]

    def _code(self, text: str) -> int:
        is_plain = len(text) < 9 and text.isdecimal() and str(int(text)) == text
        code = int(text) if is_plain and int(text) < _PLAIN_IDS else _PLAIN_IDS + len(self._spelled)
        self._check(len(self._spelled))
        return self._spelled.setdefault(text, code)

    def _check(self, count: int) -> None:
        if count > self._limit:
            raise PeerprofileError(f"A crowd is limited to {self._limit:,} {self._what}.")


class RatingTable:
    """The users, items and values of a file's lines. A missing value is NaN."""

    def __init__(self, file: TextFile, progress: Progress) -> None:
        self.users, self.items = Ids("people", limits.RATERS), Ids("items", limits.ITEMS)
        self.columns = Columns()
        self.skipped = 0
        self._path = file.path
        self._values = array("f")
        self._separator, self._width = "", 0
        self._lines_read = 0
        self._first_fault = ""
        for piece in file.pieces(progress):
            self._read(piece)
        if not self._values or self.skipped * limits.LINES_PER_BAD_LINE > len(self._values):
            raise self._refusal()

    def take_values(self) -> NDArray[np.float32]:
        values, self._values = np.frombuffer(self._values, np.float32), array("f")
        return values

    def _read(self, piece: str) -> None:
        if not self._separator and not (piece := self._after_header(piece)):
            return
        last = piece.rpartition("\n")[2]
        if last.strip() and last.count(self._separator) < self._width - 1:
            raise PeerprofileError(f"{self._path} is cut short in its last line. Fetch it again.")
        if not self._read_numbers(piece):
            self._read_text(piece)
        self._lines_read += piece.count("\n")
        if len(self._values) > limits.RATINGS:
            raise PeerprofileError(f"A crowd is limited to {limits.RATINGS:,} ratings.")
        if self.skipped * limits.LINES_PER_BAD_LINE > max(len(self._values), 1_000_000):
            raise self._refusal()

    def _after_header(self, piece: str) -> str:
        lines = list(dropwhile(lambda t: not t.strip() or is_comment(t), piece.split("\n")))
        if sample := [line[: limits.LINE_LENGTH] for line in lines[:_SAMPLE_LINES] if line.strip()]:
            self._separator = separator_of(sample)
            rows = list(split_lines(sample, self._separator))
            self._width = min(map(len, rows[:-1] or rows))
            if has_header(rows):
                if not (columns := Columns.named(rows[0])):
                    raise PeerprofileError(
                        f"{self._path} has no column of people. {EXPECTED} "
                        "Your own ratings go to `peerprofile import`."
                    )
                self.columns = columns
                del lines[0]
            elif self._width < 3:
                self.columns = Columns(value=None)
        rest = "\n".join(lines)
        self._lines_read += piece.count("\n") - rest.count("\n")
        return rest

    def _read_numbers(self, piece: str) -> bool:
        """Leaves the work to numpy, ten times as fast, if the piece is nothing but numbers."""
        columns = self.columns
        if columns.value is None or not piece.isascii() or piece.isspace():
            return False
        if (separator := self._separator) == "::":
            piece, separator = piece.replace("::", ":"), ":"
        raw = f"\n{piece}".encode()
        if raw.translate(None, f"0123456789.\n{separator}".encode()):
            return False
        # An id such as an ISBN keeps its leading zeros.
        codes = np.frombuffer(raw, np.uint8)
        starts = (codes[:-2] == ord("\n")) | (codes[:-2] == ord(separator))
        if (starts & (codes[1:-1] == ord("0")) & (codes[2:] - ord("0") < 10)).any():
            return False
        try:
            rows = np.loadtxt(
                piece.split("\n"),
                [("user", np.int64), ("item", np.int64), ("value", np.float32)],
                delimiter=separator,
                usecols=(columns.user, columns.item, columns.value),
                ndmin=1,
            )
        except ValueError:
            return False
        if not np.isfinite(rows["value"]).all():
            return False
        self.users.extend(rows["user"])
        self.items.extend(rows["item"])
        self._values.frombytes(rows["value"].tobytes())
        return True

    def _read_text(self, piece: str) -> None:
        lines = piece.split("\n")
        try:
            for place, fields in enumerate(split_lines(lines, self._separator)):
                if any(map(str.strip, fields)) and (fault := self._take(fields)):
                    self.skipped += 1
                    where = f"Line {self._lines_read + place + 1:,} of {self._path}"
                    self._first_fault = self._first_fault or f"{where} {fault}."
        except csv.Error:
            raise PeerprofileError(f"{self._path} has a field too long. {EXPECTED}") from None

    def _take(self, fields: list[str]) -> str | None:
        """Adds a line's rating, or says what is wrong with it."""
        columns = self.columns
        try:
            user, name = fields[columns.user].strip(), columns.name(fields)
            text = "" if columns.value is None else fields[columns.value].strip()
        except IndexError:
            return "has too few fields"
        if not user or not name:
            return "lacks a user or an item"
        if len(user) > TITLE_LENGTH or len(name) > 2 * TITLE_LENGTH:
            return "has a name that is too long"
        value = number(text) if text else math.nan
        if value is None or abs(value) > 1e30:
            return f"has {text[:40]!r} for a rating"
        self.users.append(user)
        self.items.append(name)
        self._values.append(value)
        return None

    def _refusal(self) -> PeerprofileError:
        fault = self._first_fault or f"{self._path} holds no ratings."
        return PeerprofileError(f"{fault} {EXPECTED}")
