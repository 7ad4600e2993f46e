"""How much memory running processes hold."""

import subprocess


def megabytes(*process_ids: int) -> float:
    """Their resident sets, summed."""
    sizes = subprocess.check_output(["ps", "-o", "rss=", "-p", ",".join(map(str, process_ids))])
    return sum(map(int, sizes.split())) * 1024 / 1e6
