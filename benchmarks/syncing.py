"""Syncing a library of 20,000 films, beside importing as many rows.

Every film is watched and rated, which is the most work that a library can be. The server is a
mock in another process, so the times are the command's own CPU time.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.importing import FORMATS
from benchmarks.rows import figure, ratio
from tests.sources.mocks import Jellyfin, Plex

ITEMS, RUNS = 20_000, 3
_GENRES = ("Crime", "Drama")


def _rows() -> list[str]:
    return [FORMATS["IMDb"][1](n) for n in range(ITEMS)]


def _serve(urls: "multiprocessing.Queue[str]") -> None:
    with Jellyfin(page=500) as jellyfin, Plex(page=500) as plex:
        for n, row in enumerate(_rows(), 1):
            imdb, score, title, _, _, year, *_ = row.split(",")
            ids, guids = {"Imdb": imdb, "Tmdb": str(n)}, (f"imdb://{imdb}", f"tmdb://{n}")
            jellyfin.add(title, int(year), "Movie", ids, _GENRES, Played=True, Rating=int(score))
            plex.add(title, int(year), "1", guids, _GENRES, viewCount=1, userRating=int(score))
        urls.put(jellyfin.url)
        urls.put(plex.url)
        jellyfin.closed.wait(1800)


def measure(data: Path, *arguments: object) -> tuple[float, float]:
    """The CPU seconds and peak megabytes of one command."""
    command = [sys.executable, "-m", "peerprofile_cli", *map(str, arguments), "--data", data]
    env = os.environ | {"PEERPROFILE_PASSWORD": Jellyfin.password, "PEERPROFILE_TOKEN": Plex.token}
    # It runs from compiled files, as it does once installed.
    env |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(data.parents[1] / "compiled")}
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=env)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{arguments[0]} failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def compare(service: str, arguments: tuple[str, ...], table: Path) -> None:
    imports, firsts, seconds, repeats, joins, rewritten = [], [], [], [], [], 0
    for _ in range(RUNS):
        with tempfile.TemporaryDirectory(dir=table.parent) as folder:
            data, full = Path(folder, "followed"), Path(folder, "imported")
            imports.append(measure(full, "import", table))
            repeats.append(measure(full, "import", table))
            joins.append(measure(full, "follow", service, *arguments, "--yes"))
            firsts.append(measure(data, "follow", service, *arguments, "--yes"))
            before = (data / "peerprofile.db").stat().st_mtime_ns
            seconds.append(measure(data, "sync"))
            rewritten += (data / "peerprofile.db").stat().st_mtime_ns != before
    imported, first, second, repeat, join = map(min, (imports, firsts, seconds, repeats, joins))
    ratio(f"{service}, the first sync against an import", first[0], imported[0], "s", 2)
    ratio(f"{service}, an unchanged sync against an import", second[0], imported[0], "s", 2)
    ratio(f"{service}, both into a store that has the rows", join[0], repeat[0], "s", 2)
    more = max(first[1] - imported[1], second[1] - imported[1], join[1] - repeat[1])
    figure(f"{service}, the most memory above an import's", more, "MB", 100)
    print(f"{service}: {rewritten} of {RUNS} unchanged syncs wrote to the store")


def main() -> None:
    # A child's peak memory starts from its parent's size, so the libraries are not held here.
    urls: multiprocessing.Queue[str] = multiprocessing.Queue()
    multiprocessing.Process(target=_serve, args=(urls,), daemon=True).start()
    jellyfin, plex = urls.get(timeout=120), urls.get(timeout=120)
    with tempfile.TemporaryDirectory() as folder:
        (table := Path(folder, "ratings.csv")).write_text(
            "\n".join((FORMATS["IMDb"][0], *_rows())), "utf-8"
        )
        compare("jellyfin", (jellyfin, "--user", "ann"), table)
        compare("plex", (plex,), table)


if __name__ == "__main__":
    main()
