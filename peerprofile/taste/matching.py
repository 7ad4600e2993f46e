"""Finding an item among others that may be spelled differently."""

from collections.abc import Iterable

from peerprofile.taste.items import Item


class Familiar:
    """The items that a person already knows, for the last check before one is recommended."""

    def __init__(self, items: Iterable[Item]) -> None:
        self._keys = {key for item in items for key in item.keys}

    def __contains__(self, item: Item) -> bool:
        return not self._keys.isdisjoint(item.keys)
