"""What `doctor` says of the followed sources. It reads their last results, and dials none."""

import os
from collections.abc import Iterator

from peerprofile.daemon.doctor.reachability import Level
from peerprofile.store import sources
from peerprofile.store.folder import Folder


def diagnose_sources(folder: Folder) -> Iterator[tuple[Level, str]]:
    for source in sources.describe(folder):
        if source["failure"]:
            yield "warning", sources.complaint(source)
        else:
            yield "ok", f"{source['name']}: {source['message']}"
    if os.name == "posix" and any(f.stat().st_mode & 0o077 for f in sources.files(folder)):
        yield "warning", f"Other users may read their logins. Run `chmod -R go= {folder.path}`."
