"""The doctor command."""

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

    It checks the settings, folder, ports, secret, seeds and reachability, whether or not the
    daemon runs. Give it the flags that you give `run`. It exits with 1 if it finds a problem.
    """
    from peerprofile.daemon.doctor import examine

    findings = []
    for finding in examine(folder, flags, config):
        findings.append(finding)
        if not as_json:
            say(f"{finding.level:<8} {finding.check:<13} {finding.message}")
    problems = sum(finding.level == "problem" for finding in findings)
    if as_json:
        print_json([finding._asdict() for finding in findings])
    else:
        say()
        say(f"Found {counted(problems, 'problem')}." if problems else "Found no problem.")
    click.get_current_context().exit(int(problems > 0))
