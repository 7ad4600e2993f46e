"""A table about other peers that stays small, however many keys a member makes."""

from collections import OrderedDict
from typing import TypeVar

from peerprofile import limits

Value = TypeVar("Value")


class LruDict(OrderedDict[bytes, Value]):
    """Values by peer id. When it is full, the one that was set longest ago is dropped."""

    def __init__(self, most: int | None = None) -> None:
        super().__init__()
        self.most = most or limits.RECENT_PEERS

    def __setitem__(self, peer: bytes, value: Value) -> None:
        super().__setitem__(peer, value)
        self.move_to_end(peer)
        while len(self) > self.most:
            self.popitem(last=False)
