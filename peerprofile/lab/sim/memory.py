"""A large swarm is millions of small objects, and two things about memory slow it down."""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_MADV_COLLAPSE = 25  # from Linux 6.1 on; an older one refuses it
_HUGE_PAGE = 2 * 1024 * 1024


@contextmanager
def no_collections() -> Iterator[None]:
    """A swarm makes no cycles as it runs, and each sweep by the collector takes seconds."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def use_huge_pages() -> None:
    """Ask Linux to move what has been allocated so far to huge pages. It is only a hint.

    Each event touches another peer's objects, so a fifth of the time goes on finding small pages.
    """
    if sys.platform != "linux":
        return
    with suppress(OSError):
        madvise = ctypes.CDLL(None).madvise
        for mapping in Path("/proc/self/maps").read_bytes().splitlines():
            addresses, permissions, _, _, _, *name = mapping.split()
            start, end = (int(address, 16) for address in addresses.split(b"-"))
            if permissions == b"rw-p" and name in ([], [b"[heap]"]) and end - start > _HUGE_PAGE:
                madvise(ctypes.c_void_p(start), ctypes.c_size_t(end - start), _MADV_COLLAPSE)
