"""Installing, removing and examining the service, in the same way on every system."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from peerprofile.client import Client
from peerprofile.errors import PeerprofileError
from peerprofile.service import log
from peerprofile.service.launchd import Launchd
from peerprofile.service.manager import Job, Manager
from peerprofile.service.systemd import Systemd
from peerprofile.service.task_scheduler import TaskScheduler
from peerprofile.store.folder import Folder

_MANAGERS: dict[str, type[Manager]] = {"darwin": Launchd, "win32": TaskScheduler}
_STOP_SECONDS = 4.0
_START_SECONDS = 60.0
# A daemon with no local API has started if it has run this long without an error.
_QUIET_SECONDS = 3.0
_ERROR = "Error: "


def manager_of(folder: Folder, config: Path | None = None) -> Manager:
    return _MANAGERS.get(sys.platform, Systemd)(Job.of(folder, config))


def install(manager: Manager, *, has_api: bool = True) -> bool:
    """Start the daemon now and at each login, in place of any earlier service.

    Gives False if a daemon that was started by hand holds the folder, so that the service waits.
    """
    folder, definition = Folder(manager.job.data), manager.definition()
    folder.create()
    uninstall(manager)
    is_taken, logged = folder.is_locked(), log.size(manager.job.log)
    try:
        manager.file.parent.mkdir(parents=True, exist_ok=True)
        manager.file.write_text(definition, manager.encoding)
    except OSError as error:
        raise PeerprofileError(f"Cannot write {manager.file}: {error.strerror}.") from None
    try:
        manager.start()
    except PeerprofileError as error:
        with suppress(PeerprofileError):
            manager.stop()
        manager.forget()
        raise PeerprofileError(
            f"Cannot install the {manager.kind}. {error} "
            "Instead, have this system's own tools start `peerprofile run` at login."
        ) from None
    if not is_taken:
        _wait_for_start(manager.job, logged, has_api)
    return not is_taken


def uninstall(manager: Manager) -> bool:
    """Stop the daemon and remove the service. Gives whether there was one."""
    if not (manager.file.exists() or manager.is_enabled()):
        return False
    manager.stop()
    manager.forget()
    folder = Folder(manager.job.data)
    _wait_until(lambda: not folder.is_locked(), _STOP_SECONDS)
    return True


def status(manager: Manager) -> dict[str, Any]:
    enabled, running = manager.is_enabled(), Folder(manager.job.data).is_locked()
    return {
        "kind": manager.kind,
        "file": str(manager.file),
        "installed": enabled or manager.file.exists(),
        "enabled": enabled,
        "running": running,
        "log": str(manager.job.log),
        "error": None if running else _last_error(manager.job),
    }


def wait_for_folder(folder: Folder, on_wait: Callable[[], None]) -> None:
    """Return when no daemon holds the folder. Failing instead would fill the log with restarts."""
    if folder.is_locked():
        on_wait()
        _wait_until(lambda: not folder.is_locked(), float("inf"), pause=1.0)


def _wait_for_start(job: Job, logged: int, has_api: bool) -> None:
    folder = Folder(job.data)

    def failure() -> str | None:
        return _last_error(job, logged)

    def is_up() -> bool:
        if not has_api:
            return folder.is_locked() and not _wait_until(failure, _QUIET_SECONDS)
        with suppress(PeerprofileError):
            return bool(Client(job.data).status())
        return False

    if not _wait_until(lambda: failure() or is_up(), _START_SECONDS) or failure():
        cause = failure() or f"It has not answered in {_START_SECONDS:.0f} s."
        raise PeerprofileError(
            f"The service is installed and will keep trying, but its daemon did not start. {cause} "
            f"Its log is {job.log}."
        )


def _last_error(job: Job, start: int = 0) -> str | None:
    """Why the daemon ended, if the log ends with that."""
    last = "".join(log.lines(job.log, start)[-1:])
    return last.removeprefix(_ERROR) if last.startswith(_ERROR) else None


def _wait_until(condition: Callable[[], object], seconds: float, pause: float = 0.1) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(pause)
    return True
