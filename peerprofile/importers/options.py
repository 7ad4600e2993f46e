"""What a person can say about the files of an import, by flag or through the API."""

import math
from dataclasses import dataclass

from peerprofile.errors import PeerprofileError
from peerprofile.importers.readers.decoding import check_encoding
from peerprofile.taste.items import KINDS

COLUMN_OPTIONS = ("title_column", "rating_column", "year_column", "author_column", "id_column")


@dataclass(frozen=True)
class Options:
    """The options of one import. docs/importing.md explains each.

    A column is named by its heading, or by its number from 1 in a table that has no header.
    """

    scale: float | None = None
    user: str | None = None
    encoding: str | None = None
    private: bool = False
    dry_run: bool = False
    kind: str | None = None
    # Of several columns, the first that is filled gives the title, and the rest give aliases.
    title_column: tuple[str, ...] = ()
    rating_column: str | None = None
    year_column: str | None = None
    author_column: str | None = None
    id_column: str | None = None

    def __post_init__(self) -> None:
        if self.scale is not None and not (math.isfinite(self.scale) and self.scale > 0):
            raise PeerprofileError("--scale is the best possible rating. Give one like 10 or 100.")
        if self.encoding is not None:
            check_encoding(self.encoding)
        if self.kind not in (None, *KINDS):
            raise PeerprofileError(f"The kind must be one of {', '.join(KINDS)}.")

    def columns(self) -> dict[str, tuple[str, ...]]:
        """The headings that were named, by option."""
        values = ((option, getattr(self, option)) for option in COLUMN_OPTIONS)
        return {option: (v,) if isinstance(v, str) else v for option, v in values if v}

    def numbers_columns(self) -> bool:
        names = [name for names in self.columns().values() for name in names]
        return bool(names) and all(name.isdecimal() and len(name) < 3 for name in names)


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")
