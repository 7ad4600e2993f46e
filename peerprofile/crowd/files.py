"""The text files behind a path: one file, which may be gzipped, or those of a folder or a zip."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from peerprofile.crowd import limits
from peerprofile.errors import PeerprofileError

Progress = Callable[[float], None]

EXPECTED = "Give a MovieLens folder or zip, or a text file of user,item,rating lines."
_PIECE = 2**22
# zipfile has no one exception for a damaged archive.
_ZIP_ERRORS = (
    *(zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError),
    *(EOFError, RuntimeError, ValueError),
)


@dataclass(frozen=True)
class TextFile:
    """A file that is read in pieces of whole lines, within the limits."""

    path: PurePosixPath
    size: int
    open: Callable[[], IO[bytes]]

    def pieces(self, progress: Progress = lambda done: None) -> Iterator[str]:
        """Bytes that are not UTF-8 arrive as surrogates, which `decoded` mends."""
        self._check_size(self.size)
        with _reading(self.path), self.open() as stored:
            is_packed = stored.read(2) == b"\x1f\x8b"
            stored.seek(0)
            raw = cast(IO[bytes], gzip.GzipFile(fileobj=stored)) if is_packed else stored
            is_wide = raw.read(2) in (b"\xff\xfe", b"\xfe\xff")
            raw.seek(0)
            text = io.TextIOWrapper(raw, "utf-16" if is_wide else "utf-8-sig", "surrogateescape")
            while piece := text.read(_PIECE):
                if "\0" in piece:
                    raise PeerprofileError(f"{self.path} is not text. {EXPECTED}")
                if len(rest := text.readline(limits.LINE_LENGTH)) == limits.LINE_LENGTH:
                    raise PeerprofileError(
                        f"{self.path} has a line over the limit of {limits.LINE_LENGTH:,} "
                        f"characters. {EXPECTED}"
                    )
                if is_packed:  # A gzip does not say beforehand how much it holds.
                    _check_unpacked(self.path, raw.tell(), self.size)
                    self._check_size(raw.tell())
                yield piece + rest
                progress(min(1, stored.tell() / self.size))

    def _check_size(self, size: int) -> None:
        if size > limits.BYTES:
            raise PeerprofileError(f"{self.path} is over the limit of {limits.BYTES:,} bytes.")


def files_in(path: Path, stack: ExitStack) -> list[TextFile]:
    """They can be read until the stack closes. A folder is searched one level down."""
    with _reading(path):
        if path.is_dir():
            found = sorted([*path.glob("*"), *path.glob("*/*")], key=lambda p: (len(p.parts), p))
            return [_plain(each) for each in found if each.is_file()]
        if path.exists() and not path.is_file():
            raise PeerprofileError(f"{path} is not a plain file. Save it as one first.")
        file = stack.enter_context(path.open("rb"))
        if file.read(4) not in (b"PK\x03\x04", b"PK\x05\x06"):
            return [_plain(path)]
        archive = stack.enter_context(zipfile.ZipFile(file))
    members = [member for member in archive.infolist() if not member.is_dir()]
    # zipfile never reads past a declared size, so that is enough to judge by.
    _check_unpacked(path, sum(member.file_size for member in members), path.stat().st_size)
    return [
        TextFile(PurePosixPath(f"{path.name}/{m.filename}"), m.file_size, partial(archive.open, m))
        for m in members
    ]


def decoded(text: str) -> str:
    """Text that was not UTF-8 as Windows-1252, which the older data sets use."""
    try:
        text.encode()
    except UnicodeError:
        return text.encode(errors="surrogateescape").decode("cp1252", "replace")
    return text


def _check_unpacked(path: Path | PurePosixPath, unpacked: int, packed: int) -> None:
    if unpacked > limits.UNPACK_RATIO * packed + _PIECE:
        raise PeerprofileError(
            f"{path} unpacks to over the limit of {limits.UNPACK_RATIO} times its size, "
            "which no data set does. If you trust it, unpack it yourself."
        )


def _plain(path: Path) -> TextFile:
    return TextFile(PurePosixPath(path.as_posix()), path.stat().st_size, lambda: path.open("rb"))


@contextmanager
def _reading(path: Path | PurePosixPath) -> Iterator[None]:
    try:
        yield
    except UnicodeError:
        raise PeerprofileError(f"{path} is not text. {EXPECTED}") from None
    except _ZIP_ERRORS as error:
        raise PeerprofileError(
            f"{path} is damaged or cut short ({error}). Download it again."
        ) from None
    except OSError as error:
        raise PeerprofileError(f"Cannot read {path}: {error.strerror or error}.") from None
