"""Where pictures can come from, and what each place learns by being asked."""

from dataclasses import dataclass

_DAY = 86_400


@dataclass(frozen=True, kw_only=True)
class Source:
    """One place that has posters or covers."""

    name: str
    label: str
    kinds: tuple[str, ...]
    tells: str
    # At most so many requests in so many seconds.
    rate: tuple[int, float]
    # The hosts that may be asked, with their subdomains. The person's own server needs no list.
    hosts: tuple[str, ...] = ()
    needs_key: bool = False
    credit: str | None = None
    # Seconds for which the answer that there is no picture is believed.
    miss_seconds: float = 7 * _DAY


LIBRARY = Source(
    name="library",
    label="Your Jellyfin or Plex",
    kinds=("film", "series"),
    tells="Your own server is asked, for the titles that it holds. Nobody else learns anything.",
    rate=(20, 1),
    miss_seconds=3600,
)
TMDB = Source(
    name="tmdb",
    label="TMDb",
    kinds=("film", "series"),
    tells="TMDb learns your address, your key, and each film or series that the page pictures.",
    rate=(10, 1),
    hosts=("api.themoviedb.org", "image.tmdb.org"),
    needs_key=True,
    credit="This product uses the TMDB API but is not endorsed or certified by TMDB.",
)
OPEN_LIBRARY = Source(
    name="openlibrary",
    label="Open Library",
    kinds=("book",),
    tells="Open Library learns your address, and each book that the page pictures.",
    rate=(90, 300),
    # It belongs to the Internet Archive, and redirects there for most covers.
    hosts=("openlibrary.org", "archive.org"),
    credit="Covers are from Open Library.",
)
# In the order in which they are tried: the one that tells nobody comes first.
SOURCES = {source.name: source for source in (LIBRARY, TMDB, OPEN_LIBRARY)}
