"""What a sync found and did, as JSON and in words."""

from dataclasses import asdict, dataclass, field
from typing import Any, Self

from peerprofile.sources.harvest import Harvest


@dataclass
class Report:
    """The first four count what the source holds, and the next two what that did to the store."""

    ratings: int = 0
    seen: int = 0
    wanted: int = 0
    available: int = 0
    changed: int = 0
    kept: int = 0
    skipped: int = 0
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, harvest: Harvest) -> Self:
        rated = sum(entry.rating.stars is not None for entry in harvest.entries)
        return cls(
            rated,
            len(harvest.entries) - rated,
            len(harvest.wanted),
            len(harvest.library or ()),
            skipped=harvest.skipped,
            warnings=list(harvest.warnings),
        )

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def found(self) -> str:
        others = {
            "seen but not rated": self.seen,
            "to read": self.wanted,
            "on the server": self.available,
            "unreadable": self.skipped,
        }
        parts = [f"{number:,} {what}" for what, number in others.items() if number]
        return f"Found {', '.join((counted(self.ratings, 'rating'), *parts))}."

    def outcome(self) -> str:
        said = f"New or changed here: {self.changed:,}." if self.changed else "Nothing is new."
        if self.kept:
            said += f" Left as you rated, dismissed or unrated here: {self.kept:,}."
        return said


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
