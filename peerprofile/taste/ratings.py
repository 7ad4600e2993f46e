"""What a person has said about an item."""

from dataclasses import dataclass

from peerprofile.taste.items import Item

DEFAULT_LIKE = 3.5


@dataclass(frozen=True)
class Rating:
    """With no stars, the item was seen or dismissed: never recommended, and not a like."""

    item: Item
    stars: float | None
    private: bool = False
    dismissed: bool = False

    def is_like(self, threshold: float) -> bool:
        return self.stars is not None and self.stars >= threshold
