"""Noticing that the machine has been asleep."""

import time

from peerprofile import limits


class SleepDetector:
    """Finds a suspend by the gap that it leaves between two glances at the clocks.

    On Linux and macOS the monotonic clock stands still during a suspend, and only the wall clock
    shows the gap. On Windows, and in a paused virtual machine or process, both do.
    """

    def __init__(self) -> None:
        self._wall, self._monotonic = time.time(), time.monotonic()

    def missed(self, expected: float) -> float | None:
        """None, unless the machine slept since the last call, which was `expected` seconds ago.

        Otherwise, the seconds of that sleep which the monotonic clock did not count.
        """
        wall, monotonic = time.time() - self._wall, time.monotonic() - self._monotonic
        self._wall += wall
        self._monotonic += monotonic
        # After a shorter gap, the other ends still keep our connections.
        if max(wall, monotonic) - expected < limits.IDLE_SECONDS:
            return None
        return max(0, wall - monotonic)
