"""The released version, taken from git, to be measured beside today's code."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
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


@contextmanager
def daemon(root: Path, data: Path, table: Path, *flags: str) -> Iterator[subprocess.Popen[bytes]]:
    """A peer of the code in `root`, on loopback, that has imported this table."""
    command, env = [sys.executable, "-m", "peerprofile_cli", "--data", data], environment(root)
    subprocess.run([*command, "import", table], env=env, check=True, capture_output=True)
    command += ["run", "--listen", "127.0.0.1:0", "--api", "127.0.0.1:0", "--log-level", "error"]
    with subprocess.Popen([*command, *flags], env=env) as process:
        try:
            while not (data / "api").exists():
                if process.poll() is not None:
                    sys.exit("A daemon did not start.")
                time.sleep(0.1)
            yield process
        finally:
            process.terminate()
