"""What differs between Linux, macOS and Windows: files, locks, signals and the desktop.

Each test of `sys.platform` is written out, since that is how mypy knows which branch to check.
"""

import errno
import mmap
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

_ENOUGH_FILES = 16_384


def sync(descriptor: int) -> None:
    """Put a file's bytes on the disk. macOS's fsync leaves them in the drive's own cache."""
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError):  # a network drive may not offer it
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def map_file(path: Path) -> mmap.mmap:
    """Map a file for reading, in a way that lets `replace` and `remove` work on it meanwhile."""
    if sys.platform == "win32":
        descriptor = _open_movable(path)
    else:
        descriptor = os.open(path, os.O_RDONLY)
    try:
        return mmap.mmap(descriptor, 0, access=mmap.ACCESS_READ)
    finally:
        os.close(descriptor)


def replace(draft: str | Path, target: Path) -> None:
    """Put a draft in a file's place. Whoever has mapped the old file goes on reading that."""
    if sys.platform == "win32":
        _despite_readers(lambda: _replace_even_mapped(draft, target), target.parent)
    else:
        os.replace(draft, target)


def remove(path: Path) -> None:
    """Delete a file, if it is there, though others may be reading it or may have mapped it."""
    with suppress(FileNotFoundError):
        if sys.platform == "win32":
            _despite_readers(lambda: _set_aside(path), path.parent)
        else:
            path.unlink()


def try_lock(descriptor: int, *, shared: bool) -> bool:
    """Lock a file until it is closed, or say that it is taken. OSError means that nobody can."""
    if sys.platform == "win32":
        return _lock_first_byte(descriptor, shared)
    import fcntl

    try:
        fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):  # an SMB mount gives the second
        return False
    return True


def stop_signals() -> list[signal.Signals]:
    """The signals that ask a daemon to stop. A hang-up that `nohup` has ignored stays ignored."""
    signals = [signal.SIGTERM, signal.SIGINT]
    if sys.platform == "win32":
        signals.append(signal.SIGBREAK)
    elif signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signals.append(signal.SIGHUP)
    return signals


def raise_file_limit() -> int:
    """How many files may now be open. macOS starts at 256, which one poll can use up."""
    if sys.platform == "win32":
        return _ENOUGH_FILES
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    for wanted in (_ENOUGH_FILES, 10_240, hard):
        if soft == resource.RLIM_INFINITY or soft >= wanted:
            break
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            return wanted
    return _ENOUGH_FILES if soft == resource.RLIM_INFINITY else soft


def return_free_memory() -> None:
    """glibc keeps what a query's arrays took, though the next query may be hours away."""
    if sys.platform == "linux":
        import ctypes

        with suppress(AttributeError):  # musl has no such call, and needs none
            ctypes.CDLL(None).malloc_trim(0)


def pipe_encoding() -> str | None:
    """The encoding for output that goes to a pipe or a file, where Python's choice would not do.

    On Windows it chooses a legacy code page, which lacks most of the world's letters.
    """
    return "utf-8" if sys.platform == "win32" and not os.getenv("PYTHONIOENCODING") else None


def is_broken_pipe(error: OSError) -> bool:
    """Whether a write failed because the reader has gone. Windows calls that a bad argument."""
    return error.errno == errno.EPIPE or (sys.platform == "win32" and error.errno == errno.EINVAL)


def has_desktop() -> bool:
    """Whether a real browser can open. With no display, Python would start one in the terminal."""
    hints = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    return sys.platform in ("darwin", "win32") or any(map(os.environ.get, hints))


if sys.platform == "win32":
    import ctypes
    import msvcrt
    import time
    from collections.abc import Callable
    from ctypes import wintypes

    _kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    _kernel.CreateFileW.restype = wintypes.HANDLE

    # A file cannot be moved while another process reads it, as a virus scanner briefly does.
    _BUSY_SECONDS = 2.0
    _SET_ASIDE = ".replaced"

    _GENERIC_READ = 0x80000000
    _SHARE_READ_WRITE_DELETE = 7
    _OPEN_EXISTING = 3
    _LOCK_AT_ONCE, _LOCK_EXCLUSIVE = 1, 2
    _ERROR_LOCK_VIOLATION = 33

    def _set_aside(path: Path) -> Path:
        """A mapped file can be moved. Deleted, it would keep its name until it was unmapped."""
        return path.rename(f"{path}.{os.urandom(4).hex()}{_SET_ASIDE}")

    def _replace_even_mapped(draft: str | Path, target: Path) -> None:
        try:
            os.replace(draft, target)
        except PermissionError:
            if not target.is_file():
                raise
            aside = _set_aside(target)
            try:
                os.replace(draft, target)
            except OSError:
                aside.rename(target)
                raise

    def _despite_readers(change: Callable[[], object], folder: Path) -> None:
        deadline = time.monotonic() + _BUSY_SECONDS
        while True:
            try:
                change()
                break
            except PermissionError:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.02)
        for old in folder.glob(f"*{_SET_ASIDE}"):
            with suppress(OSError):  # it is still in use, and goes with a later change
                old.unlink()

    def _open_movable(path: Path) -> int:
        """Python's `open` forbids others to move the file, and a map keeps that in force."""
        access, sharing = wintypes.DWORD(_GENERIC_READ), _SHARE_READ_WRITE_DELETE
        handle = _kernel.CreateFileW(str(path), access, sharing, None, _OPEN_EXISTING, 0, None)
        if handle == wintypes.HANDLE(-1).value:
            raise ctypes.WinError(ctypes.get_last_error())
        return msvcrt.open_osfhandle(handle, os.O_RDONLY)

    def _lock_first_byte(descriptor: int, shared: bool) -> bool:
        """`msvcrt.locking` cannot share, so two commands would take each other for a daemon."""
        handle = wintypes.HANDLE(msvcrt.get_osfhandle(descriptor))
        flags = _LOCK_AT_ONCE if shared else _LOCK_AT_ONCE | _LOCK_EXCLUSIVE
        from_the_start = ctypes.create_string_buffer(32)  # an OVERLAPPED whose offset is 0
        if _kernel.LockFileEx(handle, flags, 0, 1, 0, from_the_start):
            return True
        if (code := ctypes.get_last_error()) != _ERROR_LOCK_VIOLATION:
            raise ctypes.WinError(code)
        return False
