"""How often each peer may ask."""

from peerprofile import limits
from peerprofile.protocol.lru import LruDict


class RateLimiter:
    """A token bucket for each peer."""

    def __init__(self, a_second: float) -> None:
        self._a_second = a_second
        self._buckets = LruDict[tuple[float, float]]()

    def allow(self, now: float, peer: bytes, cost: float = 1) -> bool:
        tokens, then = self._buckets.get(peer) or (limits.REQUEST_BURST, now)
        tokens = min(limits.REQUEST_BURST, tokens + (now - then) * self._a_second)
        self._buckets[peer] = (tokens - cost if tokens >= cost else tokens, now)
        return tokens >= cost
