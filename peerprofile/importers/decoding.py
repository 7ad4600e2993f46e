"""Decodes a file's bytes to text, in whatever encoding it was saved."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from typing import IO

from peerprofile.errors import PeerprofileError
from peerprofile.importers import limits
from peerprofile.importers.files import reading

_CHUNK = 2**16
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}

# A byte that is not UTF-8 arrives as a surrogate, and its run is then read as Windows-1252.
_STRAY = re.compile("[\udc80-\udcff]")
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
        is_binary = piece.count("\0") > 2
        if piece.isascii() or is_binary or not _STRAY.search(piece):
            return piece
        # A few Windows-1252 pairs are valid UTF-8 too, so the majority decides for them.
        runs = _NOT_ASCII.findall(piece)
        mostly_stray = 2 * sum(map(bool, map(_STRAY.search, runs))) > len(runs)

        def as_windows(run: re.Match[str]) -> str:
            if not (mostly_stray or _STRAY.search(run[0])):
                return run[0]
            return run[0].encode(errors="surrogateescape").decode("cp1252", "replace")

        for line in filter(_STRAY.search, piece.splitlines()) if self._encoding is None else ():
            if odd := _NOT_WINDOWS.search(mended := _NOT_ASCII.sub(as_windows, line)):
                near = mended[max(0, odd.start() - 15) : odd.end() + 15]
                raise self._unreadable(f'is neither UTF-8 nor Windows-1252, near "{near}"')
        return _NOT_ASCII.sub(as_windows, piece)

    def _unreadable(self, fault: str) -> PeerprofileError:
        return PeerprofileError(
            f"{self.name} {fault}. Save it as UTF-8, or name its encoding, as in --encoding cp1251."
        )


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
