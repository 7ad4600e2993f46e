"""ListenBrainz, and the parts of Subsonic that Supysonic lacks: tokens, ratings and play counts."""

from hashlib import md5

from tests.sources.mocks.server import Mock, Reply


class ListenBrainz(Mock):
    """Ann's plays by artist, two to a page. With None, they have not been worked out yet."""

    def __init__(self, plays):
        super().__init__()
        self.plays = plays

    def answer(self, request):
        assert request.headers["User-Agent"].startswith("peerprofile/")
        if request.path != "/1/stats/user/ann/artists":
            return Reply(404, {"code": 404, "error": "Cannot find user"})
        if self.plays is None:
            return Reply(204)
        artists = [{"artist_name": name, "listen_count": n} for name, n in self.plays.items()]
        page = artists[int(request.query["offset"]) :][:2]
        return Reply(200, {"payload": {"artists": page, "total_artist_count": len(artists)}})


class Navidrome(Mock):
    password = "sésame ouvre-toi"

    def __init__(self, artists=(), albums=()):
        super().__init__()
        self.artists = list(artists)
        self.albums = [album | {"id": str(n)} for n, album in enumerate(albums)]

    def answer(self, request):
        query, found = request.query, {}
        if query.get("t") != md5((self.password + query.get("s", "")).encode()).hexdigest():
            found = {"status": "failed", "error": {"code": 40, "message": f"Wrong: {query}"}}
        elif request.path == "/rest/getArtists.view":
            found = {"artists": {"index": [{"name": "A", "artist": self.artists}]}}
        elif request.path == "/rest/getStarred2.view":
            starred = {"artist": self.artists, "album": self.albums}
            found = {"starred2": {k: [r for r in v if "starred" in r] for k, v in starred.items()}}
        elif request.path == "/rest/getAlbumList2.view":
            field = {"frequent": "playCount", "highest": "userRating"}[query["type"]]
            page = [album for album in self.albums if field in album][int(query["offset"]) :][:2]
            found = {"albumList2": {"album": page} if page else {}}
        return Reply(200, {"subsonic-response": {"status": "ok", "version": "1.16.1"} | found})
