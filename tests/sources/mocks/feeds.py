"""Letterboxd's and Goodreads' feeds."""

from email.utils import formatdate
from xml.sax.saxutils import escape

from tests.sources.mocks.server import Mock, Reply

LONG_AGO = 1_500_000_000


def rss(items):
    return (
        "<?xml version='1.0' encoding='utf-8'?>\n"
        '<rss version="2.0" xmlns:letterboxd="https://letterboxd.com" '
        'xmlns:tmdb="https://themoviedb.org"><channel><title>Ann</title>'
        f'<xhtml:meta name="robots" content="noindex"/>{"".join(items)}</channel></rss>'
    )


def item(fields):
    given = ((name, escape(str(value))) for name, value in fields.items() if value is not None)
    return f"<item>{''.join(f'<{name}>{value}</{name}>' for name, value in given)}</item>"


def diary(title, year, stars=None, *, like=None, tmdb=None, tv=None, at=LONG_AGO):
    return item(
        {
            "title": f"{title}, {year}",
            "guid": f"letterboxd-watch-{int(at)}",
            "pubDate": formatdate(at),
            "letterboxd:filmTitle": title,
            "letterboxd:filmYear": year,
            "letterboxd:memberRating": stars,
            "letterboxd:memberLike": like,
            "tmdb:movieId": tmdb,
            "tmdb:tvId": tv,
        }
    )


def book(title, author, stars=0, *, isbn="", shelves=""):
    fields = {"title": title, "author_name": author, "isbn": isbn, "user_rating": stars}
    return item(fields | {"user_shelves": shelves, "user_date_added": formatdate(LONG_AGO)})


class Feed(Mock):
    """Serves its `items`, such as those that `diary` makes, at any path."""

    def __init__(self, *items, **options):
        super().__init__(**options)
        self.items = list(items)

    def answer(self, request):
        return Reply(200, rss(self.items), {"Content-Type": "application/rss+xml"})


class Goodreads(Mock):
    """The shelves of user 42, two books to a page. With a `key`, the profile is private."""

    def __init__(self, read=(), to_read=(), key=None):
        super().__init__()
        self.shelves, self.key = {"read": list(read), "to-read": list(to_read)}, key

    def answer(self, request):
        if request.path != "/review/list_rss/42":
            return Reply(404, "<html>Page not found</html>")
        if request.query.get("key") != self.key:
            return Reply(401, "Sorry, that person's shelf is private")
        start = 2 * (int(request.query["page"]) - 1)
        return Reply(200, rss(self.shelves[request.query["shelf"]][start : start + 2]))
