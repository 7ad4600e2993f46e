"""The followed sources and their last results, as small files in `sources/`.

They stay out of SQLite, so that no copy of the store holds a credential, and so that a sync that
finds nothing new leaves the store untouched.
"""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from peerprofile import system
from peerprofile.errors import PeerprofileError
from peerprofile.store.folder import Folder

LABELS = {
    "letterboxd": "Letterboxd",
    "goodreads": "Goodreads",
    "jellyfin": "Jellyfin",
    "plex": "Plex",
    "subsonic": "Subsonic",
    "listenbrainz": "ListenBrainz",
}


@dataclass(frozen=True)
class Source:
    """A service that is read again and again. Only `login` is secret."""

    name: str
    service: str
    address: str
    user: str | None = None
    private: bool = False
    playlist: bool = False
    # The server's id of our playlist. It outlasts turning the playlist off.
    playlist_id: str | None = None
    # A private certificate authority, as PEM.
    ca: str | None = None
    login: dict[str, str] = field(default_factory=dict, repr=False)

    def is_same_account(self, other: "Source") -> bool:
        return (self.service, self.address, self.user) == (other.service, other.address, other.user)


@dataclass(frozen=True)
class Result:
    """How a source's last sync went. Times are Unix times, of the start of a fetch."""

    tried: float | None = None
    synced: float | None = None
    failure: str | None = None
    message: str = "It has not been synced yet."
    report: dict[str, Any] | None = None
    failures_in_a_row: int = 0
    # The service asked to be left alone until then.
    not_before: float = 0


Record = TypeVar("Record", Source, Result)


def files(folder: Folder) -> list[Path]:
    try:
        return [file for file in _directory(folder).iterdir() if file.suffix == ".json"]
    except OSError:
        return []


def names(folder: Folder) -> list[str]:
    return sorted(file.stem for file in files(folder))


def check_followed(folder: Folder, name: str) -> None:
    if name not in (known := names(folder)):
        advice = f"You follow {', '.join(known)}." if known else "You follow nothing."
        raise PeerprofileError(f"No source has that name. {advice}")


def read(folder: Folder, name: str) -> Source:
    check_followed(folder, name)
    source = _parse(Source, folder.read(_directory(folder) / f"{name}.json"))
    if not (source and source.name == name and source.service in LABELS):
        raise PeerprofileError(
            f"Its file is damaged. Run `peerprofile unfollow {name}`, and follow it again."
        )
    return source


def readable(folder: Folder) -> list[Source]:
    found = []
    for name in names(folder):
        with suppress(PeerprofileError):
            found.append(read(folder, name))
    return found


def write(folder: Folder, source: Source) -> None:
    try:
        _directory(folder).mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise PeerprofileError(f"Cannot make {_directory(folder)}: {error.strerror}.") from None
    folder.write(_directory(folder) / f"{source.name}.json", json.dumps(asdict(source)))


def remove(folder: Folder, name: str) -> None:
    """Delete a source's files, with any draft that a crash has left."""
    for file in _directory(folder).glob(f"{name}.*"):
        try:
            system.remove(file)
        except OSError as error:
            raise PeerprofileError(f"Cannot delete {file}: {error.strerror}.") from None


def result_of(folder: Folder, name: str) -> Result:
    with suppress(PeerprofileError):
        return _parse(Result, folder.read(_directory(folder) / f"{name}.result")) or Result()
    return Result()


def record(folder: Folder, name: str, result: Result) -> None:
    """A source that was unfollowed during its sync gets no result."""
    if name in names(folder):
        folder.write(_directory(folder) / f"{name}.result", json.dumps(asdict(result)))


def describe(folder: Folder) -> list[dict[str, Any]]:
    """Each source with its last result, as the API's JSON."""
    return [describe_one(folder, name) for name in names(folder)]


def describe_one(folder: Folder, name: str) -> dict[str, Any]:
    try:
        return to_json(read(folder, name), result_of(folder, name))
    except PeerprofileError as error:
        source = Source(name, name.partition("-")[0], "")
        return to_json(source, Result(failure="store", message=str(error)))


def to_json(source: Source, result: Result) -> dict[str, Any]:
    shown = ("name", "service", "address", "user", "private", "playlist")
    return (
        {name: getattr(source, name) for name in shown}
        | {"label": LABELS.get(source.service, source.service)}
        | {name: getattr(result, name) for name in ("tried", "synced", "failure", "message")}
        | {"report": result.report}
    )


def complaint(described: dict[str, Any]) -> str:
    """A failing source in one line."""
    return "The source {name} is failing ({failure}). {message}".format(**described)


def _directory(folder: Folder) -> Path:
    return folder.path / "sources"


def _parse(kind: type[Record], text: str | None) -> Record | None:
    try:
        return kind(**json.loads(text or ""))
    except (ValueError, TypeError):
        return None
