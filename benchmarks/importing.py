"""An import's time beside the released version's, and how time and memory grow with the rows.

It takes about five minutes, and needs the git history.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks import release
from benchmarks.release import CHECKOUT
from benchmarks.rows import ratio

RUNS = 5
_WORDS = ("Night", "River", "Amélie", "of the", "Last", "Summer", "King", "Stone", "II", "House")
_GENRES = ("Action", "Comedy", "Crime", "Drama", "Family", "Horror", "Music", "Sci-Fi", "War")


def _title(n: int) -> str:
    return f"{' '.join(random.Random(n).sample(_WORDS, 3))} {n}"


def _genres(n: int) -> str:
    return f'"{", ".join(sorted(random.Random(n).sample(_GENRES, 1 + n % 3)))}"'


def _book(n: int) -> str:
    """One book in six is on the to-read shelf, which the release passes over."""
    people = f"Ann Writer{n % 999},{'' if n % 4 else 'Bo Lee'}"
    return f"{n},{_title(n)},{people},,{n % 6},{'read' if n % 6 else 'to-read'}"


def _film(n: int) -> str:
    return f"tt{n + 1:07},{1 + n % 10},{_title(n)},{_title(n)},Movie,{1950 + n % 70},{_genres(n)}"


def _artist(n: int) -> str:
    return f"Artist {int(2000 * (n * 0.6180339887 % 1) ** 3)}"


def _listen(n: int) -> str:
    track = {"artist_name": _artist(n), "track_name": f"Track {n}"}
    return json.dumps({"listened_at": n, "track_metadata": track})


# Each format's header, its nth row, and the rows of the smaller of its two files.
FORMATS: dict[str, tuple[str, Callable[[int], str], int]] = {
    "Letterboxd": (
        "Date,Name,Year,Letterboxd URI,Rating",
        lambda n: f"2024-01-01,{_title(n)},{1950 + n % 70},https://boxd.it/{n},{1 + n % 9 / 2}",
        2_000,
    ),
    "IMDb": (
        "Const,Your Rating,Title,Original Title,Title Type,Year,Genres",
        _film,
        2_000,
    ),
    "Goodreads": (
        "Book Id,Title,Author,Additional Authors,ISBN13,My Rating,Exclusive Shelf",
        _book,
        2_000,
    ),
    "A table": (
        "title,year,rating",
        lambda n: f"{_title(n)},{1950 + n % 70},{1 + n % 9 / 2}",
        2_000,
    ),
    "Last.fm": (
        "uts,utc_time,artist,artist_mbid,album,album_mbid,track,track_mbid",
        lambda n: f'{n},"31 Jan 2021, 12:34",{_artist(n)},,Album {n % 999},,Track {n},',
        30_000,
    ),
    "ListenBrainz": ("", _listen, 20_000),
}


def measure(root: Path, file: Path) -> tuple[float, int]:
    """The CPU seconds and peak memory of one import into an empty store, by the code in root."""
    with tempfile.TemporaryDirectory() as data:
        command = [sys.executable, "-m", "peerprofile_cli", "import", file, "--data", data]
        env = release.environment(root)
        # Both run from compiled files, as they do once installed.
        env |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(file.parent / "compiled")}
        quiet = subprocess.DEVNULL
        process = subprocess.Popen(command, stdout=quiet, stderr=quiet, env=env, cwd=data)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The import of {file} failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss


def compare(name: str, released: Path, folder: Path) -> None:
    header, row, fewer = FORMATS[name]
    best = {}
    for rows in (fewer, 10 * fewer):
        with (file := folder / "export").open("w", encoding="utf-8") as out:
            out.write(f"{header}\n")
            out.writelines(f"{row(n)}\n" for n in range(rows))
        runs = [(measure(CHECKOUT, file), measure(released, file)) for _ in range(RUNS)]
        best[rows], theirs = map(min, zip(*runs, strict=True))
        ratio(f"{name}, {rows:,} rows, against the release", best[rows][0], theirs[0], "s", 1)
    more, less = best[10 * fewer], best[fewer]
    ratio(f"{name}, time for ten times the rows", more[0], less[0], "s", 11)
    ratio(f"{name}, memory for ten times the rows", more[1], less[1], "KiB")


def main() -> None:
    with release.released() as released, tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or FORMATS:
            compare(name, released, Path(folder))


if __name__ == "__main__":
    main()
