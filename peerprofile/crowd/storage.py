"""Crowds on disk: one file for each, which is mapped into memory and never loaded.

A file is the magic bytes and a JSON header, padded to 8 KiB, and then flat arrays, each
starting at a multiple of eight bytes. The header holds the crowd's summary and each array's place.
"""

import json
import re
import shutil
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from peerprofile import system
from peerprofile.errors import PeerprofileError

_MAGIC = b"peerprofile crowd 1\n"
_HEADER_BYTES = 8192
_NAME = re.compile(r"\w[\w.-]{0,63}")
# No conversion takes this long, so an older draft was left by a process that was killed.
_DRAFT_SECONDS = 3600

# The arrays of a crowd. An item's number is its place from the most liked down.
ARRAYS = (
    "items",  # msgpack, item after item: the fields of a ballot's item, then the genres
    "item_starts",  # uint64: where each begins, and where the last ends
    "kinds",  # uint8: each item's place in KINDS
    "years",  # uint16: 0 for an undated item
    "genres",  # uint64: each item's genres, as bits
    "genre_names",  # UTF-8: a line for each of those bits, the lowest first
    "likes",  # uint32: how many raters like each item
    "keys",  # uint64: every hashed key of every item, sorted
    "key_items",  # uint32: the item of each key
    "titles",  # UTF-8: a line of search words for each item
    "title_starts",  # uint64
    "opinions",  # for each rater, 2 × item + 1 for a like and 2 × item for a lukewarm rating
    "opinion_starts",
    "fans",  # for each item, the raters who like it. Both are stored as `gaps` describes.
    "fan_starts",
    "sizes",  # uint32: how many items each rater likes
)


@dataclass(frozen=True)
class Summary:
    """What a crowd holds, and where it came from."""

    origin: str  # the path or address that it was read from
    movielens: bool
    people: int
    items: int
    ratings: int
    skipped: int  # lines that could not be read
    kinds: list[str]
    note: str  # what was taken to be a like


class Crowd:
    """One crowd's file, mapped for as long as this object or one of its arrays is in use."""

    def __init__(self, path: Path) -> None:
        self.name = path.stem
        try:
            self._map = system.map_file(path)
            if self._map[: len(_MAGIC)] != _MAGIC:
                raise ValueError
            header = json.loads(self._map[len(_MAGIC) : _HEADER_BYTES])
            self.summary = Summary(**header["summary"])
            self._spans = {name: slice(*header["arrays"][name]) for name in ARRAYS}
            if max(span.stop for span in self._spans.values()) != len(self._map):
                raise ValueError
        except OSError as error:
            raise PeerprofileError(f"Cannot read the crowd {path}: {error.strerror}.") from None
        except (ValueError, LookupError, TypeError):
            raise PeerprofileError(
                f"The crowd {self.name} is damaged, or from a newer release. "
                f"Add it again, or run `peerprofile crowd remove {self.name}`."
            ) from None

    @property
    def label(self) -> str:
        """What a reason calls it."""
        return "MovieLens" if self.summary.movielens else self.name

    @cached_property
    def genres(self) -> list[str]:
        return bytes(self.array("genre_names")).decode(errors="replace").split("\n")[:-1]

    def array(self, name: str) -> memoryview:
        return memoryview(self._map)[self._spans[name]]

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, **asdict(self.summary), "bytes": len(self._map)}


class Crowds:
    """The crowds of one data folder."""

    def __init__(self, data: Path) -> None:
        self.path = data / "crowds"

    def names(self) -> list[str]:
        return sorted(path.stem for path in self.path.glob("*.crowd"))

    def open(self) -> tuple[list[Crowd], dict[str, str]]:
        """The crowds that can be read, the largest first, and what is wrong with each other."""
        crowds, faults = [], {}
        for name in self.names():
            try:
                crowds.append(Crowd(self._file(name)))
            except PeerprofileError as error:
                faults[name] = str(error)
        return sorted(crowds, key=lambda crowd: -crowd.summary.ratings), faults

    def describe(self) -> list[dict[str, Any]]:
        """Each crowd as JSON. One that cannot be read has only `name` and `error`."""
        crowds, faults = self.open()
        unreadable = [{"name": name, "error": fault} for name, fault in faults.items()]
        return [crowd.to_json() for crowd in crowds] + unreadable

    def remove(self, name: str) -> None:
        if name not in (names := self.names()):
            others = f"There is {', '.join(names)}." if names else "There is none yet."
            raise PeerprofileError(f"No crowd is called {name}. {others}")
        try:
            system.remove(self._file(name))
        except OSError as error:
            raise PeerprofileError(f"Cannot remove the crowd {name}: {error.strerror}.") from None

    def create(self) -> None:
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.path.mkdir(mode=0o700, exist_ok=True)
        except OSError as error:
            raise cannot_write(self.path, error) from None

    def write(self, name: str, summary: Summary, arrays: Mapping[str, bytes | memoryview]) -> Crowd:
        """Saves a crowd whole or not at all, in place of any that has the name."""
        check_name(name)
        self.create()
        self._sweep()
        draft = None
        try:
            descriptor, draft = tempfile.mkstemp(".new", dir=self.path)
            with open(descriptor, "wb") as file:
                spans = {}
                file.write(bytes(_HEADER_BYTES))
                for array in ARRAYS:
                    file.write(bytes(-file.tell() % 8))
                    start = file.tell()
                    spans[array] = (start, start + file.write(arrays[array]))
                header = json.dumps({"summary": asdict(summary), "arrays": spans})
                file.seek(0)
                file.write((_MAGIC + header.encode()).ljust(_HEADER_BYTES))
                file.flush()
                system.sync(file.fileno())
            system.replace(draft, self._file(name))
        except OSError as error:
            raise cannot_write(self._file(name), error) from None
        finally:
            if draft:
                Path(draft).unlink(missing_ok=True)
        return Crowd(self._file(name))

    def _file(self, name: str) -> Path:
        return self.path / f"{name}.crowd"

    def _sweep(self) -> None:
        for draft in self.path.glob("*.new"):
            with suppress(OSError):
                if time.time() - draft.stat().st_mtime > _DRAFT_SECONDS:
                    shutil.rmtree(draft) if draft.is_dir() else draft.unlink()


def check_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        raise PeerprofileError(
            f'"{name[:80]}" cannot name a crowd. Use up to 64 letters, digits, dots and dashes.'
        )


def cannot_write(path: Path, error: OSError) -> PeerprofileError:
    return PeerprofileError(
        f"Cannot write {path}: {error.strerror}. Check the disk's space and permissions. "
        "Your crowds and ratings are as they were."
    )
