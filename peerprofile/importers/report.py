"""What an import found, for the person who asked."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Any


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


@dataclass
class Report:
    """What an import read, skipped and changed."""

    # Distinct items with stars, and distinct items seen but not rated.
    imported: int = 0
    seen: int = 0
    # Items that are new to the store, or differ from what it held.
    changed: int = 0
    dry_run: bool = False
    files: list[FileRead] = field(default_factory=list)
    reasons: Counter[str] = field(default_factory=Counter)
    skipped_rows: list[SkippedRow] = field(default_factory=list)

    @property
    def skipped(self) -> int:
        return self.reasons.total()

    def to_json(self) -> dict[str, Any]:
        return {
            "imported": self.imported,
            "skipped": self.skipped,
            "seen": self.seen,
            "changed": self.changed,
            "dry_run": self.dry_run,
            "files": list(map(asdict, self.files)),
            "reasons": dict(self.reasons),
            "skipped_rows": list(map(asdict, self.skipped_rows)),
        }
