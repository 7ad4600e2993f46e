"""The error by which an import stops to ask, where a guess might give the wrong likes."""

from collections.abc import Sequence
from typing import Any

from peerprofile.errors import PeerprofileError

# Headings or choices that a message lists. The JSON has them all.
_LISTED = 30


class Question(PeerprofileError):
    """The import needs a value for `option`. Nothing was written.

    The message says which flag to add. The other fields let a page offer the same choice:
    `choices` are likely answers, and `rows` are the first few under the file's `headings`.
    """

    def __init__(
        self,
        message: str,
        file: str,
        option: str,
        choices: Sequence[str | float],
        headings: Sequence[str] = (),
        rows: Sequence[Sequence[str]] = (),
    ) -> None:
        super().__init__(message)
        self.file, self.option, self.choices = file, option, list(choices)
        self.headings, self.rows = list(headings), [list(row) for row in rows]

    def to_json(self) -> dict[str, Any]:
        names = ("file", "option", "choices", "headings", "rows")
        return {name: getattr(self, name) for name in names}


def listed(names: Sequence[str]) -> str:
    """Headings or profiles, for a message."""
    shown = ", ".join(f'"{name[:40]}"' for name in names[:_LISTED])
    return shown + (f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else "")
