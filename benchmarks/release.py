"""The released version, taken from git, to be measured beside today's code."""

import compileall
import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

CHECKOUT, COMMIT = Path(__file__).parents[1], "661bcee"


@contextmanager
def released() -> Iterator[Path]:
    """Gives the root of its source tree."""
    with tempfile.TemporaryDirectory() as root:
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=CHECKOUT)
        subprocess.run(["tar", "-x", "-C", root], input=archive, check=True)
        compileall.compile_dir(root, quiet=1)  # as `make bench` does for today's
        yield Path(root)


def environment(root: Path) -> dict[str, str]:
    """Under it, Python imports the code in `root`, whatever the current folder."""
    return os.environ | {"PYTHONPATH": f"{root}{os.pathsep}{root / 'cli'}", "PYTHONSAFEPATH": "1"}
