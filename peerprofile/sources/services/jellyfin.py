"""Reads a Jellyfin server's films and series, and keeps a playlist there."""

import secrets
from dataclasses import replace
from urllib.parse import quote

from peerprofile import __version__
from peerprofile.importers.readers.rows import as_text
from peerprofile.importers.values import cells
from peerprofile.sources import addresses
from peerprofile.sources.base import Login, Reader, Record, number, part, parts, text
from peerprofile.sources.failures import Failure, SourceError
from peerprofile.sources.harvest import Harvest
from peerprofile.store.library import Holding
from peerprofile.store.sources import Source

PLAYLIST_NAME = "peerprofile picks"
_KINDS = {"Movie": "film", "Series": "series"}
_LISTING = {
    "recursive": "true",
    "includeItemTypes": "Movie,Series",
    "fields": "ProviderIds,OriginalTitle,Genres",
    "enableUserData": "true",
    # Or a collection takes the place of its films.
    "collapseBoxSetItems": "false",
    "sortBy": "SortName",
    "limit": 500,
}


class Jellyfin(Reader):
    """It signs in by Quick Connect or a password, and keeps only the token."""

    service = "jellyfin"
    asks = "The server's URL"
    gives = "watched, favourites, ids and genres"
    needs = ("user", "password")

    @classmethod
    def locate(cls, typed: str) -> Source:
        # Signing in ends the device's earlier token. With a new id, a preview that is turned down
        # leaves the token in use alone.
        login = {"device": secrets.token_hex(16)}
        return Source(cls.service, cls.service, addresses.server(typed, 8096, "web"), login=login)

    def headers(self) -> dict[str, str]:
        login = self.source.login
        about = {"Client": "peerprofile", "Device": "peerprofile", "Version": __version__}
        about |= {"DeviceId": login.get("device", ""), "Token": login.get("token", "")}
        pairs = (f'{name}="{quote(value, safe="")}"' for name, value in about.items() if value)
        return {"Authorization": f"MediaBrowser {', '.join(pairs)}", "Accept": "application/json"}

    def sign_in(self, login: Login) -> None:
        body = {"Username": login.user, "Pw": login.password or ""}
        self._authenticate("/Users/AuthenticateByName", body)

    def start_quick_connect(self) -> tuple[str, str]:
        """Gives the secret to ask with, and the code for the person to enter."""
        reply = self.send("POST", "/QuickConnect/Initiate")
        if reply.status == 401:
            message = "Quick Connect is off on this server. Give a user name and a password."
            raise SourceError(Failure.QUICK_CONNECT_OFF, message)
        started = self.json_of(reply)
        if not (text(started, "Secret") and text(started, "Code").isalnum()):
            raise self.unreadable()
        return text(started, "Secret"), text(started, "Code")[:20]

    def finish_quick_connect(self, secret: str) -> bool:
        """Signs in if the code has been entered, and says whether it has."""
        reply = self.send("GET", "/QuickConnect/Connect", {"secret": secret})
        if reply.status in (401, 404):
            raise SourceError(Failure.WRONG_LOGIN, "The code has expired. Start again.")
        if self.json_of(reply).get("Authenticated") is not True:
            return False
        self._authenticate("/Users/AuthenticateWithQuickConnect", {"Secret": secret})
        return True

    def sign_out(self) -> None:
        if "token" in self.source.login:
            self.send("POST", "/Sessions/Logout")

    def fetch(self, harvest: Harvest) -> None:
        def page(offset: int) -> tuple[list[Record], int | None]:
            query = {"userId": self.source.login.get("user"), "startIndex": offset, **_LISTING}
            listing = self.get_json("/Items", query)
            if "Items" not in listing and "TotalRecordCount" not in listing:
                raise self.unreadable()
            return parts(listing, "Items"), int(number(listing, "TotalRecordCount")) or None

        harvest.library = []
        for record in self.paged(page, "Id"):
            with harvest.record():
                if kind := _KINDS.get(text(record, "Type")):
                    harvest.library.append(holding := _holding(kind, record))
                    _read_verdict(holding, part(record, "UserData"), harvest)

    def poster_url(self, holding: Holding) -> str:
        return f"{self.source.address}/Items/{quote(holding.id, '')}/Images/Primary?maxWidth=300"

    def set_playlist(self, ids: list[str]) -> str | None:
        """Fill our playlist, making it if it is not there, and give its id."""
        if known := self.source.playlist_id:
            reply = self.send("POST", f"/Playlists/{quote(known, '')}", body={"Ids": ids})
            if reply.status != 404:
                self.accepted(reply)
                return known
        if not ids:
            return None
        user = self.source.login.get("user")
        body = {"Name": PLAYLIST_NAME, "Ids": ids, "UserId": user, "MediaType": "Video"}
        # A playlist is public unless it is told otherwise.
        made = self.json_of(self.send("POST", "/Playlists", body=body | {"IsPublic": False}))
        return text(made, "Id") or None

    def _authenticate(self, path: str, body: Record) -> None:
        reply = self.send("POST", path, body=body)
        if reply.status == 401:
            raise SourceError(Failure.WRONG_LOGIN, "Jellyfin refuses that user name or password.")
        result = self.json_of(reply)
        user = part(result, "User")
        granted = {"token": text(result, "AccessToken"), "user": text(user, "Id")}
        if not all(value and value.isprintable() for value in granted.values()):
            raise self.unreadable()
        name = cells.clean(text(user, "Name")) or None
        self.source = replace(self.source, user=name, login=self.source.login | granted)


def _holding(kind: str, record: Record) -> Holding:
    given = part(record, "ProviderIds")
    known = {name.lower(): text(given, name) for name in given}
    ids = cells.screen_ids(kind, known.get("imdb", ""), known.get("tmdb", ""))
    year, original = cells.year(text(record, "ProductionYear")), text(record, "OriginalTitle")
    item = cells.screen_item(kind, text(record, "Name"), year, ids, filter(None, [original]))
    return Holding(text(record, "Id"), item, cells.genres(as_text(record.get("Genres"))))


def _read_verdict(holding: Holding, own: Record, harvest: Harvest) -> None:
    stars = cells.stars(f"{number(own, 'Rating'):g}", 10)
    is_favourite = own.get("IsFavorite") is True
    # A series is Played only once every episode is, but one that was begun needs no recommending.
    is_begun = holding.item.kind == "series" and number(own, "PlayedPercentage")
    if stars or is_favourite or is_begun or own.get("Played") is True:
        harvest.add(holding.item, stars, heart=is_favourite, genres=holding.genres)
