"""Stand-ins for the services, on loopback. Use each as `with Jellyfin() as server: server.url`."""

from tests.sources.mocks.feeds import Feed, Goodreads, book, diary
from tests.sources.mocks.jellyfin import Jellyfin
from tests.sources.mocks.music import ListenBrainz, Navidrome
from tests.sources.mocks.plex import Plex
from tests.sources.mocks.server import Mock, Reply

__all__ = [
    "Feed",
    "Goodreads",
    "Jellyfin",
    "ListenBrainz",
    "Mock",
    "Navidrome",
    "Plex",
    "Reply",
    "book",
    "diary",
]
