"""What a person has said about an item."""

from dataclasses import dataclass, field
from typing import Any

from peerprofile.taste.items import Item

DEFAULT_LIKE = 3.5
FEWEST_STARS = 0.5
MOST_STARS = 5.0


@dataclass(frozen=True)
class Rating:
    """A person's verdict on one item.

    With no stars, the item was seen or dismissed: it is never recommended, and is not a like.
    """

    item: Item
    stars: float | None
    private: bool = False
    dismissed: bool = False
    # The stars stand for a heart or for plays, and give way to any that the person chose.
    inferred: bool = False
    # The item's kind was guessed from a table's columns, so it joins no item of a known kind.
    guessed: bool = field(default=False, kw_only=True)
    # As an import gave them. They are not part of the item, so no peer is sent them.
    genres: tuple[str, ...] = field(default=(), kw_only=True)
    # Another of the person's items has the same name.
    namesake: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        if self.stars is not None and not (
            isinstance(self.stars, int | float)
            and not isinstance(self.stars, bool)
            and FEWEST_STARS <= self.stars <= MOST_STARS
        ):
            raise ValueError("stars go from 0.5 to 5")

    def is_like(self, threshold: float) -> bool:
        return self.stars is not None and self.stars >= threshold

    @property
    def name(self) -> str:
        """The item's name, with an id where that is needed to tell it from a namesake."""
        return self.item.name_with_id if self.namesake else self.item.name

    def to_json(self) -> dict[str, Any]:
        return {
            "item": self.name,
            "title": self.item.label,
            "stars": self.stars,
            "private": self.private,
            "dismissed": self.dismissed,
            "kind": self.item.kind,
            "url": self.item.url,
        }
