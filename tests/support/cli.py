"""Running the command as a user does."""

import json
import os
import subprocess
import sys

COMMAND = [sys.executable, "-m", "peerprofile_cli"]


def cli(*args, check=True, env=None, input=None, timeout=240):
    done = subprocess.run(
        [*COMMAND, *map(str, args)],
        capture_output=True,
        text=True,
        input=input,
        env={**os.environ, **(env or {})},
        timeout=timeout,
    )
    assert "Traceback" not in done.stderr, done.stderr
    if check:
        assert done.returncode == 0, done.stderr
    return done


def cli_json(*args, **options):
    return json.loads(cli(*args, "--json", **options).stdout)


def error_line(*args, **options):
    """The one line that a refused command prints."""
    done = cli(*args, check=False, **options)
    assert done.returncode != 0, done.stdout
    [line] = done.stderr.strip().splitlines()
    return line
