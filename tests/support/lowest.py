"""Prints pip constraints that hold each dependency to the lowest version that we allow."""

import re
import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    for requirement in [*project["dependencies"], *project["optional-dependencies"]["lab"]]:
        if not (floor := re.match(r"([\w.-]+)>=([\d.]+)", requirement)):
            raise SystemExit(f"{requirement} names no lowest version.")
        print(f"{floor[1]}=={floor[2]}")
