"""Tables about other peers that stay small, however many keys a member makes."""

from collections import OrderedDict
from typing import TypeVar

from peerprofile import limits

Value = TypeVar("Value")


class Recent(OrderedDict[bytes, Value]):
    """Keeps the values that were set last."""

    def __setitem__(self, peer: bytes, value: Value) -> None:
        super().__setitem__(peer, value)
        self.move_to_end(peer)
        if len(self) > limits.RECENT_PEERS:
            self.popitem(last=False)


class Rates:
    """A token bucket for each peer."""

    def __init__(self, a_second: float) -> None:
        self._a_second = a_second
        self._buckets = Recent[tuple[float, float]]()

    def allow(self, now: float, peer: bytes, cost: float = 1) -> bool:
        tokens, then = self._buckets.get(peer) or (limits.REQUEST_BURST, now)
        tokens = min(limits.REQUEST_BURST, tokens + (now - then) * self._a_second)
        self._buckets[peer] = (tokens - cost if tokens >= cost else tokens, now)
        return tokens >= cost
