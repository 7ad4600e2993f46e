"""One daemon to a data folder. The system frees the lock however the process ends."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from peerprofile.errors import PeerprofileError
from peerprofile.store.folder import Folder


@contextmanager
def locked(folder: Folder) -> Iterator[None]:
    folder.create()
    try:
        descriptor = os.open(folder.lock, os.O_CREAT | os.O_RDWR, 0o600)
    except OSError as error:
        raise PeerprofileError(
            f"Cannot write in {folder.path}: {error.strerror}. Check its owner and permissions."
        ) from None
    try:
        try:
            _lock(descriptor)
        except OSError:
            raise PeerprofileError(
                f"A daemon is already running on {folder.path}. "
                "Stop it first, or give this one another folder with --data."
            ) from None
        yield
    finally:
        os.close(descriptor)


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
