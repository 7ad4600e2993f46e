"""Standard output that is written whole, or fails with a clear error.

Python's own gives a traceback on a full disk. When it is unbuffered, it also drops the rest of a
write that the system took only part of, so a backup would be cut short in silence.
"""

import errno
import io
import os
import select
import sys
from typing import Any

from peerprofile import system
from peerprofile.errors import PeerprofileError

_DESCRIPTOR = 1


def guard_stdout() -> None:
    encoding, stream = system.pipe_encoding(), sys.stdout
    if encoding and isinstance(sys.stderr, io.TextIOWrapper):
        sys.stderr.reconfigure(encoding=encoding, errors="backslashreplace")
    if not isinstance(stream, io.TextIOWrapper):
        return
    # A title may lie outside the terminal's alphabet.
    stream.reconfigure(encoding=encoding, errors="replace")
    if stream is sys.__stdout__ and not stream.isatty():
        buffer: Any = _WholeWrites()
        sys.stdout = io.TextIOWrapper(buffer, stream.encoding, "replace", write_through=True)


class _WholeWrites(io.RawIOBase):
    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return _DESCRIPTOR

    def write(self, data: Any) -> int:
        rest = memoryview(data)
        while rest:
            try:
                rest = rest[os.write(_DESCRIPTOR, rest) :]
            except BlockingIOError:
                select.select([], [_DESCRIPTOR], [])
            except OSError as error:
                if system.is_broken_pipe(error):  # as under `| head`, which click ends quietly
                    raise BrokenPipeError(errno.EPIPE, error.strerror) from None
                raise PeerprofileError(
                    f"Cannot write the output: {error.strerror}. What was written is incomplete."
                ) from None
        return len(data)
