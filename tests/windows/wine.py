"""Windows' own Python under Wine. Run as a module, it installs that Python into a folder."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

from tests.support.packages import CHECKOUT

PYTHON = "3.11"
# pip reads markers for the machine that it runs on, and so would miss colorama.
EXTRA = ["colorama", "hypothesis", "pytest", "pytest-asyncio"]


def windows_path(path):
    return "Z:" + str(Path(path).absolute()).replace("/", "\\")


class Wine:
    """One folder holds the Python, Wine's drive C: and a home, so nothing else is touched."""

    def __init__(self, root):
        self.root = Path(root).absolute()
        self.python = self.root / "python"

    def install(self):
        if missing := [program for program in ("wine", "micromamba") if not shutil.which(program)]:
            sys.exit(f"This needs {' and '.join(missing)}.")
        shutil.rmtree(self.python, ignore_errors=True)
        conda = ["--platform", "win-64", "--channel", "conda-forge", f"python={PYTHON}"]
        subprocess.run(["micromamba", "create", "-qy", "-p", self.python, *conda], check=True)
        project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
        wanted = [
            f"{needed.name}{needed.specifier}"
            for needed in map(Requirement, project["dependencies"])
            if not needed.marker or needed.marker.evaluate({"sys_platform": "win32"})
        ]
        packages = self.python / "Lib" / "site-packages"
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--target", packages]
        wheels = ["--platform", "win_amd64", "--python-version", PYTHON, "--only-binary", ":all:"]
        subprocess.run([*pip, *wheels, *wanted, *EXTRA], check=True)
        (packages / "checkout.pth").write_text(
            f"{windows_path(CHECKOUT)}\n{windows_path(CHECKOUT / 'cli')}\n"
        )

    def start(self, *arguments, program="python.exe", **options):
        """Python does not start under Wine unless its three streams are pipes."""
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = ["wine", self.python / program, *map(str, arguments)]
        return subprocess.Popen(command, env=self._environment(), **pipes | options)

    def run(self, *arguments, seconds=240, **options):
        with self.start(*arguments, encoding="utf-8", errors="replace", **options) as process:
            try:
                out, errors = process.communicate(timeout=seconds)
            finally:
                process.kill()
        assert process.returncode == 0, out + errors
        return out

    def _environment(self):
        (home := self.root / "home").mkdir(parents=True, exist_ok=True)
        return {
            "PATH": os.environ["PATH"],
            "HOME": str(home),
            "LC_ALL": "C.UTF-8",
            "OPENBLAS_NUM_THREADS": "1",
            "WINEPREFIX": str(self.root / "prefix"),
            "WINEPATH": windows_path(self.python / "Library" / "bin"),
            "WINEDEBUG": "-all",
            # numpy crashes with Wine's own C library. The rest would open windows or add menus.
            "WINEDLLOVERRIDES": "ucrtbase=n,b;winedbg.exe,winemenubuilder.exe,mscoree,mshtml=d",
        }


if __name__ == "__main__":
    Wine(sys.argv[1]).install()
