"""What is to run at login, and what every system's service manager must do with it."""

import locale
import os
import shutil
import subprocess
import sys
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass
from hashlib import blake2b
from pathlib import Path
from typing import Self

from peerprofile.errors import PeerprofileError
from peerprofile.store.folder import Folder, default_path

# How long a manager waits before it starts a daemon that failed.
RESTART_SECONDS = 15
_PROGRAM_SECONDS = 60


@dataclass(frozen=True)
class Job:
    """The daemon of one data folder. Its command line holds paths alone, and so no secret."""

    name: str
    python: Path
    data: Path
    config: Path | None = None

    @classmethod
    def of(cls, folder: Folder, config: Path | None = None) -> Self:
        name, data = "peerprofile", folder.path.resolve()
        if data != default_path().resolve():  # one person may run several peers
            name += "-" + blake2b(os.fsencode(data), digest_size=4).hexdigest()
        job = cls(name, Path(sys.executable), data, config and config.absolute())
        if not all(word.isprintable() for word in (str(job.python), *job.arguments)):
            raise PeerprofileError(
                "A service cannot use a path that holds a line break or an invisible character. "
                "Rename the folder, or choose another with --data."
            )
        return job

    @property
    def arguments(self) -> list[str]:
        # Without -P, a stray file in the working folder could stand in for one of our modules.
        words = ["-P", "-m", "peerprofile_cli", "service", "run", "--data", str(self.data)]
        return [*words, "--config", str(self.config)] if self.config else words

    @property
    def log(self) -> Path:
        return Folder(self.data).log


class Manager(ABC):
    """One system's way of running a job at login. Making one changes nothing."""

    kind: str  # what this system calls such a job
    encoding = "utf-8"

    def __init__(self, job: Job) -> None:
        self.job = job

    @property
    @abstractmethod
    def file(self) -> Path:
        """Where the job's definition goes."""

    @abstractmethod
    def definition(self) -> str: ...

    @abstractmethod
    def is_enabled(self) -> bool:
        """Whether the manager knows the job, and will start it at login."""

    @abstractmethod
    def start(self) -> None:
        """Take in the definition, and start the job now and at each login."""

    @abstractmethod
    def stop(self) -> None:
        """Stop the job now, and start it no more."""

    def forget(self) -> None:
        """Delete the definition of a job that is stopped."""
        try:
            self.file.unlink(missing_ok=True)
        except OSError as error:
            raise PeerprofileError(f"Cannot remove {self.file}: {error.strerror}.") from None


def call(program: str, *arguments: str) -> str:
    """Run one of a manager's programs, and give its output. A failure quotes what it said."""
    if not (path := shutil.which(program)):
        raise PeerprofileError(f"This system has no `{program}`.")
    command = " ".join([program, *arguments])
    try:
        done = subprocess.run(
            [path, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="oem" if os.name == "nt" else locale.getpreferredencoding(),
            errors="replace",
            timeout=_PROGRAM_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise PeerprofileError(f"`{command}` did not finish.") from None
    except OSError as error:
        raise PeerprofileError(f"Cannot run `{command}`: {error.strerror}.") from None
    if done.returncode:
        said = " ".join((done.stderr or done.stdout).split()) or f"exit code {done.returncode}"
        raise PeerprofileError(f"`{command}` failed: {said.rstrip('.')}.")
    return done.stdout


def succeeds(program: str, *arguments: str) -> bool:
    with suppress(PeerprofileError):
        call(program, *arguments)
        return True
    return False


def home() -> Path:
    try:
        return Path.home()
    except RuntimeError:
        raise PeerprofileError("This user has no home folder, so it has no login.") from None
