"""Reads an address as a person pastes it. No error repeats it, since it may hold a secret."""

from urllib.parse import SplitResult, quote, urlsplit

from peerprofile.errors import PeerprofileError


def is_url(typed: str) -> bool:
    return "/" in typed or ":" in typed


def parse(typed: str, port: int | None = None) -> SplitResult:
    """With no scheme, a service that has a usual `port` is taken for a server at home."""
    is_bare = "://" not in typed
    try:
        url = urlsplit(f"{'http' if port else 'https'}://{typed}" if is_bare else typed)
        host, given_port = (url.hostname or "").encode("idna").decode(), url.port
        path, query = quote(url.path, "/%:@+,;="), quote(url.query, "/%:@+,;=&")
    except ValueError:
        host = ""
    if not host or url.scheme not in ("http", "https") or " " in host or not host.isprintable():
        raise PeerprofileError("That is not an address. Give one like http://192.168.1.5:8096.")
    if "@" in url.netloc or "@" in path:
        raise PeerprofileError(
            "The address holds a user name or a password. Give it without them: "
            "a login is asked for separately."
        )
    given_port = given_port or (port if is_bare else None)
    netloc = (f"[{host}]" if ":" in host else host) + (f":{given_port}" if given_port else "")
    return SplitResult(url.scheme, netloc, path, query, "")


def without_query(url: SplitResult) -> str:
    return f"{url.scheme}://{url.netloc}{url.path}"


def server(typed: str, port: int, app: str) -> str:
    """A server's base, with any path of a reverse proxy, but not the path of its web `app`."""
    url = parse(typed, port)
    path, _, _ = f"{url.path}/".partition(f"/{app}/")
    return without_query(url._replace(path=path.rstrip("/")))


def is_at(url: SplitResult, domain: str) -> bool:
    return f".{url.hostname}".endswith(f".{domain}")
