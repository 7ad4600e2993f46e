"""The data folder: where it is, and the files in it."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from peerprofile.errors import PeerprofileError


class Folder:
    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self.path = Path(path or os.environ.get("PEERPROFILE_DATA") or _default()).expanduser()
        self.store = self.path / "peerprofile.db"
        self.settings = self.path / "settings.toml"
        self.key = self.path / "key"
        self.token = self.path / "token"
        self.lock = self.path / "lock"
        self.api = self.path / "api"

    def create(self) -> None:
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise PeerprofileError(
                f"Cannot make the data folder {self.path}: {error.strerror}. "
                "Choose another with --data."
            ) from None

    def write(self, file: Path, text: str) -> None:
        """Replace a file whole or not at all, readable by its owner alone."""
        draft = file.with_suffix(f".{os.getpid()}.new")
        try:
            with open(draft, "w", opener=lambda name, flags: os.open(name, flags, 0o600)) as out:
                out.write(text + "\n")
                out.flush()
                os.fsync(out.fileno())
            draft.replace(file)
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            raise PeerprofileError(
                f"Cannot write {file}: {error.strerror}. Check the disk's space and permissions."
            ) from None

    def read(self, file: Path, make: Callable[[], str] | None = None) -> str | None:
        """A small file's text. One that is missing is written from `make`, if that is given."""
        try:
            return file.read_text(errors="replace").strip()
        except (FileNotFoundError, NotADirectoryError):
            if make is None:
                return None
        except OSError as error:
            raise PeerprofileError(
                f"Cannot read {file}: {error.strerror}. Run as the user who owns the data folder."
            ) from None
        self.create()
        self.write(file, text := make())
        return text


def _default() -> str:
    import platformdirs  # slow to load, and most scripts name their folder

    return platformdirs.user_data_dir("peerprofile", appauthor=False)
