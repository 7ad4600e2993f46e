"""A virtual clock, which moves in ticks and skips those at which nothing is due."""

import heapq
import math
from collections.abc import Callable
from operator import itemgetter
from typing import Any

TICKS_A_SECOND = 100

# Where an event comes among those of its tick. Equal ones go in the order that they were set.
Order = tuple[int | str, ...]


class Clock:
    """Holds the events to come, and runs them a tick at a time."""

    def __init__(self, now: float = 0) -> None:
        self.now = now
        self._events: dict[int, list[tuple[Order, Callable[..., None], tuple[Any, ...]]]] = {}
        self._ticks: list[int] = []  # a heap

    @property
    def next_tick(self) -> float:
        return self._ticks[0] if self._ticks else math.inf

    def tick_after(self, seconds: float) -> int:
        return round((self.now + seconds) * TICKS_A_SECOND)

    def at(self, tick: int, order: Order, action: Callable[..., None], *arguments: Any) -> None:
        if (events := self._events.get(tick)) is None:
            events = self._events[tick] = []
            heapq.heappush(self._ticks, tick)
        events.append((order, action, arguments))

    def strike(self, tick: float) -> None:
        """Move to a tick that is no later than the next, and run what was due at it by now."""
        self.now = max(self.now, tick / TICKS_A_SECOND)
        if tick == self.next_tick:
            events = self._events.pop(heapq.heappop(self._ticks))
            for _, action, arguments in sorted(events, key=itemgetter(0)):
                action(*arguments)
