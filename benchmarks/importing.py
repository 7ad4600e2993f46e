"""How an import's time and memory grow with plays and with artists. It takes about a minute."""

import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

# Format, plays, artists. Each format's ratios are against its first case.
CASES = [
    ("Last.fm", 100_000, 2_000),
    ("Last.fm", 1_000_000, 2_000),
    ("Last.fm", 1_000_000, 20_000),
    ("ListenBrainz", 100_000, 2_000),
    ("ListenBrainz", 1_000_000, 2_000),
]


def write(path: Path, service: str, plays: int, artists: int) -> None:
    rng = random.Random(0)
    with path.open("w") as file:
        if service == "Last.fm":
            file.write("uts,utc_time,artist,artist_mbid,album,album_mbid,track,track_mbid\n")
        for n in range(plays):
            artist = f"Artist {int(artists * rng.random() ** 3)}"
            if service == "Last.fm":
                file.write(f'{n},"31 Jan 2021, 12:34",{artist},,Album {n % 999},,Track {n},\n')
            else:
                track = {"artist_name": artist, "track_name": f"Track {n}"}
                file.write(json.dumps({"listened_at": n, "track_metadata": track}) + "\n")


def measure(service: str, plays: int, artists: int) -> tuple[float, int]:
    """The CPU seconds and the peak memory of one import."""
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder, "plays"), service, plays, artists)
        command = [sys.executable, "-m", "peerprofile_cli", "import", path, "--data", folder]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The import of {plays:,} {service} plays failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss


def main() -> None:
    first: dict[str, tuple[float, int]] = {}
    for service, plays, artists in CASES:
        seconds, memory = measure(service, plays, artists)
        base_seconds, base_memory = first.setdefault(service, (seconds, memory))
        print(
            f"{service:12} {plays:>9,} plays {artists:>6,} artists: {seconds:5.1f} s, "
            f"time ×{seconds / base_seconds:.1f}, memory ×{memory / base_memory:.2f}"
        )


if __name__ == "__main__":
    main()
