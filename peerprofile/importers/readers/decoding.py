"""Decodes a file's bytes to text, in whatever encoding it was saved."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from typing import IO

from peerprofile.errors import PeerprofileError
from peerprofile.importers import limits
from peerprofile.importers.readers.files import reading

_CHUNK = 2**16
# Valid runs after which a file is plainly UTF-8, and counting them would only cost time.
_ENOUGH_RUNS = 1000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}

# A byte that is not UTF-8 arrives as a surrogate, and is then read as Windows-1252.
_STRAY = re.compile("[\udc80-\udcff]")
# Valid UTF-8 that another code page hardly ever gives by chance.
_TELLING = re.compile("[À-ÿ‘’“”–—…]+")
_NOT_ASCII = re.compile("[^\x00-\x7f]+")
# Signs of another code page: a long run, rare symbols, or symbols in the middle of a word.
_NOT_WINDOWS = re.compile("[¡-ÿ]{4}|[\ufffdƒˆ¨¦¤¸¯]|[a-z][‚„†‡‰Š‹ŒŽ±¹¿][a-z]")


class Text:
    """A file's text, read a piece at a time. `on_read` is told how many bytes each took."""

    def __init__(
        self, name: str, file: IO[bytes], encoding: str | None, on_read: Callable[[int], None]
    ) -> None:
        self.name = name
        self._file, self._on_read = file, on_read
        self._first = self._bytes()
        marked = next((e for mark, e in _MARKS.items() if self._first.startswith(mark)), None)
        self._encoding = marked or encoding or _unmarked_utf16(self._first)
        # Whether `encoding` was followed. A byte-order mark overrules it.
        self.is_as_named = bool(encoding) and (
            not marked or codecs.lookup(encoding or "").name.startswith(marked)
        )
        # Runs of characters outside ASCII so far: those with a stray byte, and the valid ones.
        self._stray_runs = self._valid_runs = self._telling_runs = 0
        errors = "strict" if self._encoding not in (None, "utf-8") else "surrogateescape"
        self._decoder = codecs.getincrementaldecoder(self._encoding or "utf-8")(errors)
        self.start = self.read().lstrip("\ufeff")

    def read(self) -> str:
        """The next piece after `start`, or nothing at the end."""
        while True:
            data, self._first = self._first or self._bytes(), b""
            try:
                piece = self._decoder.decode(data, final=not data)
            except UnicodeError:
                raise self._unreadable(f"is not valid {self._encoding}") from None
            if piece or not data:
                return self._mended(piece)

    def lines(self) -> Iterator[str]:
        """Every line from the start, each ending in a newline whichever kind the file has."""
        rest, piece = "", self.start
        while piece:
            *whole, rest = io.StringIO(rest + piece, newline="").readlines()
            if len(rest) > limits.LINE_LENGTH:
                raise PeerprofileError(
                    f"{self.name} has a line longer than the limit of {limits.LINE_LENGTH:,} "
                    "characters. Check that it is a table."
                )
            yield from whole
            piece = self.read()
        # Old programs end a file with Ctrl-Z.
        if rest := rest.rstrip("\x1a"):
            yield rest

    def _bytes(self) -> bytes:
        with reading(self.name):
            data = self._file.read(_CHUNK)
        self._on_read(len(data))
        return data

    def _mended(self, piece: str) -> str:
        if piece.isascii() or piece.count("\0") > 2:
            return piece
        if not _STRAY.search(piece):
            if self._valid_runs < _ENOUGH_RUNS:
                self._count_runs(piece)
            return piece
        self._count_runs(piece)
        # A few Windows-1252 pairs are valid UTF-8 too, so the whole text so far decides for them.
        if self._valid_runs >= self._stray_runs or 10 * self._telling_runs >= self._stray_runs:
            return _STRAY.sub(_as_windows, piece)
        for line in filter(_STRAY.search, piece.splitlines()) if self._encoding is None else ():
            if odd := _NOT_WINDOWS.search(mended := _NOT_ASCII.sub(_as_windows, line)):
                near = mended[max(0, odd.start() - 15) : odd.end() + 15]
                raise self._unreadable(f'is neither UTF-8 nor Windows-1252, near "{near}"')
        return _NOT_ASCII.sub(_as_windows, piece)

    def _count_runs(self, piece: str) -> None:
        for run in _NOT_ASCII.findall(piece):
            if _STRAY.search(run):
                self._stray_runs += 1
            else:
                self._valid_runs += 1
                self._telling_runs += bool(_TELLING.fullmatch(run))

    def _unreadable(self, fault: str) -> PeerprofileError:
        return PeerprofileError(
            f"{self.name} {fault}. Save it as UTF-8, or name its encoding, as in --encoding cp1251."
        )


def _as_windows(run: re.Match[str]) -> str:
    return run[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
        codecs.getincrementaldecoder(encoding)
    except (LookupError, ValueError):
        raise PeerprofileError(
            f'"{encoding}" is not a text encoding. Try one like cp1251, shift_jis or mac_roman.'
        ) from None


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[:200:2].count(0), start[1:200:2].count(0)
    if abs(even - odd) > len(start[:200]) // 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
