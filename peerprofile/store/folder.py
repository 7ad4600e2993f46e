"""The data folder: where it is, the files in it, and the lock that its daemon holds."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from peerprofile import system
from peerprofile.errors import PeerprofileError

# A command that looks at the lock holds it for a moment, so a daemon waits this long for it.
_LOCK_SECONDS = 1.0


class Folder:
    """The paths of one peer's files. Making one touches nothing on the disk."""

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        chosen = path or os.environ.get("PEERPROFILE_DATA")
        self.path = _from_home(Path(chosen)) if chosen else default_path()
        self.store = self.path / "peerprofile.db"
        self.settings = self.path / "settings.toml"
        self.key = self.path / "key"
        self.token = self.path / "token"
        self.lock = self.path / "lock"
        self.api = self.path / "api"
        self.log = self.path / "log"
        self.holds_lock = False  # true inside `locked`

    def create(self) -> None:
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise PeerprofileError(
                f"Cannot make the data folder {self.path}: {error.strerror}. "
                "Choose another with --data."
            ) from None

    def write(self, file: Path, content: str | bytes) -> None:
        """Replace a file whole or not at all, readable by its owner alone."""
        draft = file.with_suffix(f".{os.getpid()}.new")
        try:
            with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as out:
                out.write(content.encode() + b"\n" if isinstance(content, str) else content)
                out.flush()
                system.sync(out.fileno())
            system.replace(draft, file)
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            raise PeerprofileError(
                f"Cannot write {file}: {error.strerror}. Check the disk's space and permissions."
            ) from None

    def read(self, file: Path, make: Callable[[], str] | None = None) -> str | None:
        """A small file's text. One that is missing is written from `make`, if that is given."""
        try:
            return file.read_text("utf-8", errors="replace").strip()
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

    def page_link(self) -> str:
        """The link that opens the web page. A browser never sends its fragment to a server."""
        return f"{self.read(self.api)}/#token={quote(self.read(self.token) or '', safe='')}"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Hold the folder alone. The system frees the lock however the process ends."""
        self.create()
        try:
            descriptor = os.open(self.lock, os.O_CREAT | os.O_RDWR, 0o600)
        except OSError as error:
            raise PeerprofileError(
                f"Cannot write in {self.path}: {error.strerror}. Check its owner and permissions."
            ) from None
        try:
            deadline = time.monotonic() + _LOCK_SECONDS
            while not self._try_lock(descriptor):
                if time.monotonic() > deadline:
                    raise PeerprofileError(
                        f"A daemon is already running on {self.path}. "
                        "Stop it first, or give this one another folder with --data."
                    )
                time.sleep(0.02)
            # An address that is there now was left by a crash, or copied from another folder.
            with suppress(OSError):
                system.remove(self.api)
            self.holds_lock = True
            yield
        finally:
            self.holds_lock = False
            os.close(descriptor)

    def is_locked(self) -> bool:
        """Whether a daemon holds this very folder. A copy of a folder is not locked."""
        try:
            descriptor = os.open(self.lock, os.O_RDONLY)
        except OSError:
            return False
        try:
            return not system.try_lock(descriptor, shared=True)
        except OSError:  # no daemon can start where there are no locks
            return False
        finally:
            os.close(descriptor)

    def _try_lock(self, descriptor: int) -> bool:
        try:
            return system.try_lock(descriptor, shared=False)
        except OSError as error:
            raise PeerprofileError(
                f"The file system of {self.path} cannot lock files ({error.strerror}), as some "
                "network and shared drives cannot. Choose a folder on a local disk with --data."
            ) from None


def default_path() -> Path:
    """Where this system keeps a person's data for peerprofile."""
    import platformdirs  # slow to load, and most scripts name their folder

    try:
        return _from_home(Path(platformdirs.user_data_dir("peerprofile", appauthor=False)))
    except (RuntimeError, PeerprofileError):  # newer and older platformdirs
        raise PeerprofileError(
            "This user has no home folder to keep the data in. "
            "Name a data folder with --data or PEERPROFILE_DATA, or set HOME."
        ) from None


def _from_home(path: Path) -> Path:
    try:
        return path.expanduser()
    except RuntimeError:
        raise PeerprofileError(
            f"Cannot tell where {path} is, since that user has no home folder. Give the whole path."
        ) from None
