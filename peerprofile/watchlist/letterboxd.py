"""The watchlist's films as a CSV that Letterboxd imports."""

import re
from collections.abc import Iterable

from peerprofile.errors import PeerprofileError
from peerprofile.watchlist.entries import Entry

# The largest file that Letterboxd takes.
_MOST_BYTES = 1_000_000
# Letterboxd escapes a quote with a backslash, which a spreadsheet does not understand. So for a
# spreadsheet a cell may also start inside a title: after a quote, a comma or a semicolon.
_FORMULA = re.compile(r"""(^|[",;])( *)(?=[=+\-@])""")


def to_csv(entries: Iterable[Entry]) -> str:
    lines = ["imdbID,tmdbID,Title,Year\n"]
    for item in (entry.item for entry in entries if entry.item.kind == "film"):
        ids = f"{item.imdb_id or ''},{item.tmdb_id or ''}"
        lines.append(f"{ids},{_cell(item.title)},{item.year or ''}\n")
    if len((text := "".join(lines)).encode()) > _MOST_BYTES:
        raise PeerprofileError(
            f"Your {len(lines) - 1:,} films make a file over 1 MB, which Letterboxd refuses. "
            "Ask for one genre at a time."
        )
    return text


def _cell(title: str) -> str:
    title = _FORMULA.sub(r"\1\2'", title)
    if not re.search(r'[",;\\]', title):
        return title
    return '"' + title.replace("\\", "\\\\").replace('"', '\\"') + '"'
