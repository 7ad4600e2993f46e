"""A Plex server. It gives one tree as JSON, which we ask for, or as XML, which plexapi does."""

from xml.etree.ElementTree import Element, tostring

from tests.sources.mocks.server import Mock, Reply

_SECTIONS = [
    {"key": "1", "type": "movie", "title": "Films", "agent": "tv.plex.agents.movie"},
    {"key": "2", "type": "show", "title": "Series", "agent": "tv.plex.agents.series"},
    {"key": "3", "type": "artist", "title": "Music", "agent": "tv.plex.agents.music"},
    {"key": "4", "type": "movie", "title": "Holidays", "agent": "com.plexapp.agents.none"},
]


class Plex(Mock):
    token = "plex-t0ken-xyz"

    def __init__(self, page=2, totals=True):
        super().__init__()
        self.page, self.totals = page, totals
        self.sections = {section["key"]: [] for section in _SECTIONS}
        self._marked = set()

    def add(self, title, year, section="1", guids=(), genres=(), marked=False, **fields):
        """A film that is `marked` as watched has no viewCount."""
        key = str(100 + sum(map(len, self.sections.values())))
        item = {"ratingKey": key, "key": f"/library/metadata/{key}", "title": title, "year": year}
        item |= {"type": "show" if section == "2" else "movie", "guid": f"plex://movie/{key}"}
        item |= {"rating": 9.1, "thumb": f"/library/metadata/{key}/thumb/1"}
        item |= {"Guid": [{"id": id} for id in guids], "Genre": [{"tag": tag} for tag in genres]}
        self.sections[section].append(item := item | fields)
        if marked:
            self._marked.add(key)
        return item

    def answer(self, request):
        if request.headers["X-Plex-Token"] != self.token:
            return Reply(401, "<html><body><h1>401 Unauthorized</h1></body></html>")
        assert request.headers["X-Plex-Client-Identifier"]
        match request.path.strip("/").split("/"):
            case [""] | ["library"]:
                container = {"friendlyName": "Mock", "machineIdentifier": "mock", "version": "1.43"}
            case ["library", "sections"]:
                container = {"size": len(_SECTIONS), "Directory": _SECTIONS}
            case ["library", "sections", key, "all"]:
                container = self._list(self.sections[key], dict(request.headers) | request.query)
            case ["library", "metadata", key]:
                items = (item for items in self.sections.values() for item in items)
                container = {"size": 1, "Metadata": [i for i in items if i["ratingKey"] == key]}
            case ["photo", ":", "transcode"]:
                return Reply(200, f"a poster of {request.query['url']}")
            case _:
                return Reply(404, "<html><body><h1>404 Not Found</h1></body></html>")
        if "json" in (request.headers["Accept"] or ""):
            return Reply(200, {"MediaContainer": container})
        return Reply(200, tostring(_element("MediaContainer", container)))

    def _list(self, items, asked):
        if asked.get("unwatched") == "0":
            items = [i for i in items if i.get("viewCount") or i["ratingKey"] in self._marked]
        start = int(asked.get("X-Plex-Container-Start", 0))
        page = items[start:][: min(int(asked.get("X-Plex-Container-Size", self.page)), self.page)]
        if asked.get("includeGuids") != "1":
            page = [{name: item[name] for name in item.keys() - {"Guid"}} for item in page]
        container = {"size": len(page), "offset": start} | ({"Metadata": page} if page else {})
        return container | ({"totalSize": len(items)} if self.totals else {})


def _element(tag, record):
    if tag == "Metadata":
        tag = "Video" if record["type"] == "movie" else "Directory"
    element = Element(tag)
    for name, value in record.items():
        if isinstance(value, list):
            element.extend(_element(name, child) for child in value)
        else:
            element.set(name, str(value))
    return element
