"""The kept ballots on disk: one file for each, in the data folder's `ballots`.

They are not in SQLite, where a journal or a free page could outlive a like that was taken back,
and where a title could be split between two pages, out of grep's sight.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from peerprofile import limits, system
from peerprofile.errors import PeerError, PeerprofileError
from peerprofile.protocol.absentee.ballot import likes_in
from peerprofile.store.folder import Folder
from peerprofile.taste.ballots import Ballot

OWN = "own"
_SUFFIX = ".ballot"


class BallotFiles:
    """Reads and writes the files. A ballot's file is named by its owner's handle, in hex."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self.path = folder.path / "ballots"
        self._members = self.path / "members.json"

    def names(self) -> list[str]:
        return sorted(file.stem for file in self.path.glob(f"*{_SUFFIX}"))

    def read(self, name: str) -> bytes:
        """No bytes if the file has gone, as when a daemon replaces it while a command reads."""
        with suppress(OSError), open(self._file(name), "rb") as file:
            return file.read(limits.ABSENTEE_BYTES + 1)
        return b""

    def read_members(self) -> Any:
        with suppress(ValueError, RecursionError):
            return json.loads(self._folder.read(self._members) or "")
        return None

    def write(self, members: object, ballots: dict[str, bytes | None]) -> None:
        """Write the members, then each ballot, or remove it if it is None.

        If the disk is full, the old ballots still go: they may hold likes that were taken back.
        """
        try:
            with suppress(OSError):  # the first write says what is wrong
                self.path.mkdir(mode=0o700, exist_ok=True)
            self._folder.write(self._members, json.dumps(members, ensure_ascii=False))
            for name, signed in ballots.items():
                if signed:
                    self._folder.write(self._file(name), signed)
                else:
                    self.remove(name)
        except PeerprofileError:
            for name, signed in ballots.items():
                if name != OWN and self.read(name) != signed:
                    self.remove(name)
            raise

    def remove(self, name: str) -> None:
        try:
            system.remove(self._file(name))
        except FileNotFoundError:
            pass
        except OSError as error:
            raise PeerprofileError(
                f"Cannot remove {self._file(name)}: {error.strerror}. Check its permissions."
            ) from None

    def remove_drafts(self) -> None:
        """Remove what a killed daemon was half-way through writing."""
        for draft in self.path.glob("*.new"):
            with suppress(OSError):
                system.remove(draft)

    def _file(self, name: str) -> Path:
        return self.path / f"{name}{_SUFFIX}"


def kept_likes(folder: Folder) -> Iterator[Ballot]:
    """Each other member's kept likes, for looking titles up. No signature or date is checked."""
    files = BallotFiles(folder)
    for name in files.names():
        if name != OWN:
            with suppress(PeerError):
                yield likes_in(files.read(name))
