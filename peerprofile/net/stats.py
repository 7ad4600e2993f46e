"""What the network has done, for `status` and `/metrics`."""

import logging
import time
from collections import Counter
from dataclasses import dataclass, field

from peerprofile import limits
from peerprofile.taste.titles import printable

_log = logging.getLogger("peerprofile")
# A notice whose cause has not come up again for this long is taken down.
_NOTICE_SECONDS = 900


@dataclass
class Counters:
    """Totals since the daemon started. Bytes are those of sealed bodies, without HTTP's headers."""

    exchanges: Counter[str] = field(default_factory=Counter)  # our requests, by kind
    failures: Counter[str] = field(default_factory=Counter)  # our failed ones, by cause
    refused: Counter[str] = field(default_factory=Counter)  # others' requests, by cause
    bytes_sent: int = 0
    bytes_received: int = 0
    relayed: int = 0
    queries: int = 0
    query_seconds: float = 0


class Notices:
    """Things that the person should know, one for each subject."""

    def __init__(self) -> None:
        self._notices: dict[str, tuple[str, float]] = {}

    def post(self, subject: str, text: str) -> None:
        self._expire()
        if subject not in self._notices:
            if len(self._notices) >= limits.NOTICES:
                return
            _log.warning("%s", printable(text))
        self._notices[subject] = (printable(text), time.monotonic())

    def withdraw(self, subject: str) -> None:
        self._notices.pop(subject, None)

    def current(self) -> list[str]:
        self._expire()
        return [text for text, _ in self._notices.values()]

    def _expire(self) -> None:
        oldest = time.monotonic() - _NOTICE_SECONDS
        self._notices = {s: notice for s, notice in self._notices.items() if notice[1] > oldest}
