"""What an import found, for the person who asked."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Any

from peerprofile.importers import limits
from peerprofile.taste.merging import Joins
from peerprofile.taste.ratings import Rating
from peerprofile.taste.wants import Want

NOT_RATED = "not rated"
# A row that gives no rating counts as skipped, even if its item goes on the watchlist.
ONLY_WANTED = "not rated, but on your watchlist"


@dataclass
class FileRead:
    """One file of an import. If it has no `format` it was left out, and `note` says why."""

    file: str
    format: str | None
    rows: int = 0
    note: str | None = None


@dataclass(frozen=True)
class SkippedRow:
    """A row that gave no rating, and the reason."""

    file: str
    row: int
    reason: str


@dataclass(frozen=True)
class Sample:
    """A row, and what it was read as."""

    row: int
    item: str
    stars: float | None


@dataclass(frozen=True)
class Guess:
    """Something that a file did not say. `option` sets it, and `value` is what was assumed."""

    file: str
    option: str
    value: str | float
    samples: list[Sample]


@dataclass
class Report:
    """What an import read, guessed, skipped and changed."""

    # Distinct items with stars, and distinct items seen but not rated.
    imported: int = 0
    seen: int = 0
    # Distinct items for the watchlist, and how many of them are new to it or changed.
    wants: list[Want] = field(default_factory=list)
    newly_wanted: int = 0
    # Rated or seen items that are new to the store, or differ from what it held.
    changed: int = 0
    dry_run: bool = False
    files: list[FileRead] = field(default_factory=list)
    reasons: Counter[str] = field(default_factory=Counter)
    skipped_rows: list[SkippedRow] = field(default_factory=list)
    # Files that have rows, of which none could be read.
    unreadable: list[str] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    joins: Joins = field(default_factory=Joins)
    # Ratings whose stars were replaced, each with the stars that it had.
    replaced: list[tuple[Rating, float]] = field(default_factory=list)

    @property
    def skipped(self) -> int:
        return self.reasons.total()

    def note_joins(self, joins: Joins) -> None:
        self.joins.merged = list(dict.fromkeys(self.joins.merged + joins.merged))
        self.joins.held_back += joins.held_back
        self.joins.set_aside += joins.set_aside

    def to_json(self) -> dict[str, Any]:
        def named(ratings: list[Rating]) -> list[dict[str, Any]]:
            return [{"item": r.name, "stars": r.stars} for r in ratings[: limits.NAMED_ROWS]]

        merged, replaced = self.joins.merged, self.replaced
        return {
            "imported": self.imported,
            "skipped": self.skipped,
            "seen": self.seen,
            "wanted": len(self.wants),
            "newly_wanted": self.newly_wanted,
            "changed": self.changed,
            "dry_run": self.dry_run,
            "files": list(map(asdict, self.files)),
            "reasons": dict(self.reasons),
            "skipped_rows": list(map(asdict, self.skipped_rows)),
            "unreadable": self.unreadable,
            "guesses": list(map(asdict, self.guesses)),
            "warnings": self.warnings,
            "merged": [{"item": kept, "also": name} for kept, name in merged[: limits.NAMED_ROWS]],
            "replaced": [
                {"item": rating.name, "stars": rating.stars, "was": was}
                for rating, was in replaced[: limits.NAMED_ROWS]
            ],
            "held_back": named(self.joins.held_back),
            "set_aside": named(self.joins.set_aside),
        }
