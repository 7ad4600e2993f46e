"""The doctor command."""

from collections import Counter
from pathlib import Path
from typing import Any

import click

from peerprofile.store.folder import Folder
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import counted, print_json, say
from peerprofile_cli.run import settings_options


@click.command()
@settings_options
@json_option
@data_option
def doctor(folder: Folder, config: Path | None, as_json: bool, **flags: Any) -> None:
    """Look for what is wrong, and name the fix.

    It checks the settings, folder, ports, secret, seeds, reachability and router, whether or not
    the daemon runs. Give it the flags that you give `run`. It exits with 1 if it finds a problem.
    """
    from peerprofile.daemon.doctor.checks import examine

    findings = []
    for finding in examine(folder, flags, config):
        findings.append(finding)
        if not as_json:
            say(f"{finding.level:<8} {finding.check:<13} {finding.message}")
    levels = Counter[str](finding.level for finding in findings)
    if as_json:
        print_json([finding._asdict() for finding in findings])
    else:
        say()
        found = [counted(levels[level], level) for level in ("problem", "warning") if levels[level]]
        say(f"Found {' and '.join(found) or 'no problem'}.")
    click.get_current_context().exit(int(levels["problem"] > 0))
