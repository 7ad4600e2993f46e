"""When a running daemon next syncs a source."""

from random import Random

from peerprofile.sources.addresses import is_at, parse
from peerprofile.sources.failures import PASSING
from peerprofile.store.sources import Result, Source

# So that daemons that woke together, or were started together, do not ask together.
_JITTER = 0.2
# After a failure that tends to pass, such as a laptop that woke before its network did.
_FIRST_RETRY_SECONDS = 120.0
_LONGEST_SECONDS = 86_400.0
# Whatever the setting says, other people's sites are not asked more often than this.
_PUBLIC_SITES = ("letterboxd.com", "goodreads.com", "listenbrainz.org")
_POLITE_SECONDS = 3600.0


def is_due(source: Source, last: Result, every: float, now: float) -> bool:
    """By the wall clock, which unlike the monotonic one runs on while a laptop is shut."""
    if last.tried is None or last.tried > now:  # The clock has been put back.
        return True
    return now >= max(last.tried + pause(source, last, every), last.not_before)


def pause(source: Source, last: Result, every: float) -> float:
    """Seconds from one try to the next. It doubles with each failure in a row."""
    if any(is_at(parse(source.address), site) for site in _PUBLIC_SITES):
        every = max(every, _POLITE_SECONDS)
    doubling = 2.0 ** min(last.failures_in_a_row, 20)
    if last.failure in PASSING:
        seconds = min(_FIRST_RETRY_SECONDS * doubling / 2, every)
    else:
        seconds = min(every * doubling, max(every, _LONGEST_SECONDS))
    return seconds * Random(last.tried).uniform(1 - _JITTER, 1 + _JITTER)
