"""Calls each route of the sources with each field, for the test of openapi.json."""

from tests.sources.mocks import Jellyfin


async def use_every_source_route(call):
    with Jellyfin() as server:
        server.add("Stalker", 1979, IsFavorite=True)
        given = {"service": "jellyfin", "address": server.url}
        login = {"user": "ann", "password": server.password, "token": "", "private": True, "ca": ""}
        wrong = await call("/v1/sources/preview", body=given | {"user": "ben"}, expect=400)
        assert wrong["failure"] == "wrong login"
        preview = await call("/v1/sources/preview", body=given | login)
        await call("/v1/sources/cancel", body={"preview": preview["preview"]})
        assert (await call("/v1/sources/follow", body=given | login | {"dry_run": True}))["samples"]
        assert not server.tokens

        preview = {"preview": (await call("/v1/sources/preview", body=given))["preview"]}
        assert (await call("/v1/sources/preview", body=preview))["code"] == server.code
        await call("/v1/sources/follow", body=preview, expect=400)
        server.approve()
        assert (await call("/v1/sources/preview", body=preview))["likes"] == 1
        await call("/v1/sources/follow", body=preview | {"private": True}, expect=400)
        assert (await call("/v1/sources/follow", body=preview))["report"]["changed"] == 1
        assert (await call("/v1/sources"))["sources"] == (await call("/v1/status"))["sources"]
        await call("/v1/sources/sync", body={"name": "jellyfin"})
        await call("/v1/sources/playlist", body={"on": False, "name": "jellyfin"})
        await call("/v1/sources/unfollow", body={"name": "jellyfin"})
        assert not server.tokens
