"""A Jellyfin server with one user. Given Jellyfin's schema, it holds all traffic against that."""

import re
import uuid
from urllib.parse import unquote

from tests.sources.mocks.server import Mock, Reply

USER_ID = "a" * 32
POSTER = b"\xff\xd8\xff\xe0 a poster"


class Jellyfin(Mock):
    """Ann's password is `password`. `approve` enters the Quick Connect code."""

    password, code = "open sesame", "654321"

    def __init__(self, schema=None, page=2, base="", **options):
        super().__init__(**options)
        self.schema, self.page, self.base = schema, page, base
        self.url += base
        self.items, self.tokens, self.playlists = [], {}, {}
        self.quick_connect, self._approved = True, False

    def add(self, name, year, kind="Movie", ids=None, genres=(), original=None, **own):
        """`own` are fields of UserData, such as Played=True."""
        id = f"{len(self.items) + 1:032x}"
        item = {"Id": id, "Name": name, "Type": kind, "ProductionYear": year}
        item |= {"ProviderIds": ids or {}, "Genres": [*genres], "OriginalTitle": original}
        item |= {"CommunityRating": 9.1, "UserData": {"Played": False, "IsFavorite": False} | own}
        self.items.append(item := {key: value for key, value in item.items() if value is not None})
        return item

    def approve(self):
        self._approved = True

    def answer(self, request):
        if not request.path.startswith(self.base):
            return Reply(404)
        request = request._replace(path=request.path.removeprefix(self.base))
        reply = self._answer(request)
        if self.schema:
            self.schema.check(request, reply)
        return reply

    def _answer(self, request):
        scheme, _, rest = request.headers["Authorization"].partition(" ")
        about = {name: unquote(value) for name, value in re.findall(r'(\w+)="([^"]*)"', rest)}
        assert scheme == "MediaBrowser"
        assert {"Client", "Device", "DeviceId", "Version"} <= about.keys()
        device, body = about["DeviceId"], request.body
        route = (request.method, *request.path.split("/")[1:])
        match route:
            case ("POST", "QuickConnect", "Initiate") | ("GET", "QuickConnect", "Connect"):
                if not self.quick_connect:
                    return Reply(401, "Quick connect is disabled")
                if request.method == "GET" and request.query["secret"] != "5ec4e7":
                    return Reply(404, "Unknown secret")
                state = {"Secret": "5ec4e7", "Code": self.code, "Authenticated": self._approved}
                return Reply(200, state)
            case ("POST", "Users", "AuthenticateWithQuickConnect"):
                return self._sign_in(device, self._approved and body == {"Secret": "5ec4e7"})
            case ("POST", "Users", "AuthenticateByName"):
                is_right = (body["Username"].lower(), body["Pw"]) == ("ann", self.password)
                return self._sign_in(device, is_right)
        if self.tokens.get(device, "none") != about.get("Token"):
            return Reply(401)
        match route:
            case ("GET", "Items"):
                return self._list(request.query)
            case ("GET", "Items", _, "Images", "Primary"):
                return Reply(200, POSTER, {"Content-Type": "image/jpeg"})
            case ("POST", "Sessions", "Logout"):
                del self.tokens[device]
                return Reply(204)
            case ("POST", "Playlists"):
                self.playlists[id := uuid.uuid4().hex] = {"IsPublic": True} | body
                return Reply(200, {"Id": id})
            case ("POST", "Playlists", id) if id in self.playlists:
                self.playlists[id] |= body
                return Reply(204)
        return Reply(404)

    def _sign_in(self, device, is_right):
        if not is_right:
            return Reply(401, "Error processing request.")
        self.tokens[device] = token = uuid.uuid4().hex
        return Reply(200, {"AccessToken": token, "User": {"Id": USER_ID, "Name": "Ann"}})

    def _list(self, query):
        assert (query["userId"], query["recursive"]) == (USER_ID, "true")
        items = self.items
        if query.get("collapseBoxSetItems") != "false":
            items = [{"Id": "b" * 32, "Name": "A collection", "Type": "BoxSet"}, *items[2:]]
        start, most = int(query["startIndex"]), min(int(query["limit"]), self.page)
        unasked = {"ProviderIds", "Genres", "OriginalTitle"}.difference(query["fields"].split(","))
        page = [{key: item[key] for key in item.keys() - unasked} for item in items[start:][:most]]
        return Reply(200, {"Items": page, "TotalRecordCount": len(items), "StartIndex": start})
