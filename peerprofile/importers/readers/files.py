"""The files behind what a person hands over: a file, a folder, a zip, a gzip or a stream."""

import gzip
import io
import lzma
import os
import stat
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from peerprofile.errors import PeerprofileError
from peerprofile.importers import limits

# A path, or a name with its content.
Given = Path | tuple[str, bytes | IO[bytes]]

_SUFFIXES = {
    ".csv",
    ".tsv",
    ".txt",
    ".json",
    ".jsonl",
    ".ndjson",
    ".xlsx",
    ".xml",
    ".dat",
    ".data",
    ".item",
}
# zipfile has no one exception for a damaged archive.
_ZIP_ERRORS = (
    *(zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError),
    *(EOFError, RuntimeError, ValueError, OverflowError),
)


@dataclass(frozen=True)
class InputFile:
    """One file to import, which may lie in a zip or have come from a stream."""

    name: str
    size: int
    open: Callable[[], IO[bytes]]
    # Whether it was found in a folder or zip, where files that hold no ratings are to be expected.
    found: bool = False

    @property
    def path(self) -> PurePosixPath:
        return PurePosixPath(self.name.replace("\\", "/").lower().removesuffix(".gz"))


def files_in(given: Given, stack: ExitStack) -> list[InputFile]:
    """The files in what was given, by name. They can be opened until the stack closes."""
    name = str(given) if isinstance(given, Path) else given[0]
    with reading(name):
        if not isinstance(given, Path):
            file = _spooled(*given, stack)
        elif given.is_dir():
            return _all_unpacked(name, _in_folder(given))
        elif stat.S_ISREG(given.stat().st_mode):
            file = InputFile(name, given.stat().st_size, partial(_open, given))
        else:  # a pipe
            file = _spooled(name, stack.enter_context(given.open("rb")), stack)
        check_size(name, file.size)
        file = _unpacked(file)
        stream = stack.enter_context(file.open())
        if stream.read(4) not in (b"PK\x03\x04", b"PK\x05\x06"):
            stream.close()
            return [file]
        archive = stack.enter_context(zipfile.ZipFile(stream))
        if "xl/workbook.xml" in archive.namelist():
            return [file]
        return _all_unpacked(name, _in_zip(name, archive))


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turns a failure to get at a file's bytes into a message."""
    try:
        yield
    except _ZIP_ERRORS as error:
        raise PeerprofileError(
            f"Cannot unpack {name}: {error}. Download it again, or unpack it yourself."
        ) from None
    except OSError as error:
        cause = error.strerror or error
        raise PeerprofileError(f"Cannot read {name}: {cause}. Check the file's name.") from None


def check_size(name: str, size: int) -> None:
    if size > limits.BYTES:
        raise PeerprofileError(
            f"{name} holds more than the limit of {limits.BYTES:,} bytes. Import it in parts."
        )


def check_zip(name: str, archive: zipfile.ZipFile) -> None:
    """Judges by the declared sizes, which zipfile never reads past."""
    members = archive.infolist()
    _check_count(name, len(members))
    check_size(name, sum(member.file_size for member in members))
    for member in members:
        _check_ratio(name, member.compress_size, member.file_size)


def _check_ratio(name: str, packed: int, unpacked: int) -> None:
    if unpacked > limits.UNPACK_RATIO * packed + limits.LINE_LENGTH:
        raise PeerprofileError(
            f"{name} unpacks to more than the limit of {limits.UNPACK_RATIO} times its size, "
            "which no export does. If you trust it, unpack it yourself."
        )


def _all_unpacked(name: str, files: list[InputFile]) -> list[InputFile]:
    unpacked, total = [], 0
    for file in files:
        unpacked.append(_unpacked(file) if file.name.lower().endswith(".gz") else file)
        check_size(name, total := total + unpacked[-1].size)
    return unpacked


def _unpacked(file: InputFile) -> InputFile:
    """The content of a gzip, or any other file as it is. Only unpacking tells a gzip's size."""
    with reading(file.name), file.open() as stream:
        if stream.read(2) != b"\x1f\x8b":
            return file
    size = 0
    with reading(file.name), _Gzip(file) as content:
        while piece := content.read(2**20):
            size += len(piece)
            check_size(file.name, size)
            _check_ratio(file.name, file.size, size)
    return replace(file, size=size, open=lambda: cast(IO[bytes], _Gzip(file)))


class _Gzip(gzip.GzipFile):
    """Closes the packed file along with itself."""

    def __init__(self, packed: InputFile) -> None:
        self._closing = ExitStack()
        super().__init__(mode="rb", fileobj=self._closing.enter_context(packed.open()))

    def close(self) -> None:
        with self._closing:
            super().close()


def _check_count(name: str, files: int) -> None:
    if files > limits.FILES:
        raise PeerprofileError(
            f"{name} holds more than the limit of {limits.FILES:,} files. Name the ones to import."
        )


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _wanted(name: str) -> bool:
    path = PurePosixPath(name.lower().removesuffix(".gz"))
    return path.suffix in _SUFFIXES and not path.name.startswith((".", "~$"))


def _in_zip(name: str, archive: zipfile.ZipFile) -> list[InputFile]:
    check_zip(name, archive)
    return [
        InputFile(
            f"{name}/{member.filename}", member.file_size, partial(archive.open, member), True
        )
        for member in sorted(archive.infolist(), key=lambda member: member.filename)
        if _wanted(member.filename) and not member.is_dir()
    ]


def _in_folder(folder: Path) -> list[InputFile]:
    paths: list[Path] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths += (Path(parent, name) for name in names)
        _check_count(str(folder), len(paths))
    return [
        InputFile(str(path), path.stat().st_size, partial(_open, path), True)
        for path in sorted(paths)
        if _wanted(path.name) and path.is_file()
    ]


def _spooled(name: str, content: bytes | IO[bytes], stack: ExitStack) -> InputFile:
    """A stream as a file that can be read twice, and from its end, as a zip must be."""
    if isinstance(content, bytes):
        return InputFile(name, len(content), partial(io.BytesIO, content))
    # It has no name, so not even kill -9 leaves a copy of someone's reviews behind.
    spool = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    while chunk := content.read(2**20):
        spool.write(chunk)
        check_size(name, spool.tell())
    spool.flush()

    def reopen() -> IO[bytes]:
        os.lseek(spool.fileno(), 0, os.SEEK_SET)
        return open(spool.fileno(), "rb", closefd=False)

    return InputFile(name, spool.tell(), reopen)
