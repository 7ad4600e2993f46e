"""Crowds of one's own, and following a service."""

from playwright.sync_api import expect

from tests.sources.mocks.feeds import Feed, diary
from tests.sources.mocks.jellyfin import Jellyfin
from tests.sources.mocks.server import Reply
from tests.support import crowds
from tests.support.daemons import wait_for
from tests.web.steps import agree, chip, go, press, titles
from tests.web.swarm import CRIME


def test_a_crowd_is_uploaded_refused_and_removed(page, swarm, tmp_path, expected_errors):
    me, file = swarm.start("me", {"Heat (1995)": 5}), tmp_path / "club.zip"
    page.goto(me.link)
    go(page, "Settings")
    page.get_by_text("Add a file of your own").click()

    def upload(content):
        file.write_bytes(content)
        page.set_input_files("#crowd-file", file)
        press(page, "Add the file")

    upload(crowds.zipped())
    expect(page.locator("#toast")).to_contain_text("15 people")
    [added] = me.get("crowds")["crowds"]
    expected_errors.append("status of 400")
    upload(crowds.zipped()[:-40])
    expect(page.locator("#crowd-result .warning")).to_contain_text("club.zip")
    assert me.get("crowds")["crowds"] == [added]

    press(page, f"Remove {added['name']}")
    agree(page, "Remove")
    wait_for(lambda: not me.get("crowds")["crowds"])
    expect(page.locator("#crowd-list")).not_to_contain_text("In use")


def test_a_feed_is_previewed_followed_synced_and_left(page, swarm):
    me, dialog, row = swarm.start("me"), page.get_by_role("dialog"), page.locator("#sources li")
    page.goto(me.link)
    go(page, "Settings")
    with Feed(diary("Heat", 1995, 5)) as feed:
        page.get_by_label("Your user name, or a feed's URL").fill(feed.url)
        press(page, "Preview")
        expect(dialog).to_contain_text("Heat (1995): 5 stars")
        with page.expect_response("**/sources/cancel?*"):
            agree(page, "Cancel")
        assert (me.stars(), me.client.sources()) == ({}, [])

        page.get_by_label("Keep all of it private").check()
        press(page, "Preview")
        agree(page, "Follow")
        expect(row).to_contain_text("Synced")
        assert (me.stars(), me.client.shared()) == ({"Heat (1995)": 5}, [])

        feed.items.append(diary("Ran", 1985, 4))
        press(row, "Sync")
        wait_for(lambda: "Ran (1985)" in me.stars())
        feed.trouble = Reply(404)
        press(row, "Sync")
        expect(row).to_contain_text("Unknown user")

    press(row, "Unfollow")
    agree(page, "Unfollow")
    expect(row).to_have_count(0)
    assert len(me.stars()) == 2


def test_jellyfin_by_quick_connect_gives_a_filter_and_a_playlist(page, swarm, expected_errors):
    me = swarm.start_with_friends(friends={"Ann": CRIME | {"Ran (1985)": 5, "Up (2009)": 5}})
    row = page.locator("#sources li")
    page.goto(me.link)
    go(page, "Settings")
    with Jellyfin() as server:
        ran = server.add("Ran", 1985)
        page.locator("#follow-service").select_option("Jellyfin")
        page.locator("#follow-address").fill(server.url)
        press(page, "Preview")
        expect(page.get_by_role("dialog")).to_contain_text(server.code)
        server.approve()
        agree(page, "Follow")
        page.get_by_role("switch", name="private playlist").click()
        wait_for(lambda: [each["Ids"] for each in server.playlists.values()] == [[ran["Id"]]])

        server.tokens.clear()
        press(row, "Sync")
        expect(row).to_contain_text("Expired token")
        press(row, "Sign in")
        expected_errors.append("status of 400")
        page.locator("#follow-user").fill("ann")
        page.locator("#follow-password").fill("wrong")
        press(page, "Preview")
        expect(page.locator("#follow-result .warning")).to_contain_text("password")
        page.locator("#follow-password").fill(server.password)
        press(page, "Preview")
        agree(page, "Follow")
        expect(row).to_contain_text("Synced")
        expect(page.locator("#follow-password")).to_have_value("")

        go(page, "For you")
        expect(titles(page)).to_have_count(2)
        chip(page, "On my server").click()
        expect(titles(page)).to_have_text(["Ran"])
