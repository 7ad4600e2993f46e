"""Signing in, and what holds for every view."""

import re
import shutil
import subprocess

from playwright.sync_api import expect

from tests.support.cli import COMMAND, cli, error_line
from tests.support.daemons import wait_for
from tests.web.steps import card, chip, go, press, rating, tab_to
from tests.web.swarm import CRIME


def test_a_demo_that_stays_up_prints_a_link_that_signs_in(page):
    command = [*COMMAND, "demo", "--peers", "4", "--rounds", "3", "--keep"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
        try:
            links = (re.search(r"http://\S+", line) for line in demo.stdout)
            page.goto(next(filter(None, links))[0])
            expect(page.locator("#recommendations li").first).to_be_visible()
            page.close()
        finally:
            demo.terminate()
            demo.communicate()
    assert demo.returncode == 0


def test_without_the_token_there_is_a_hint_and_no_data(page, swarm, expected_errors):
    me = swarm.start("me", CRIME)
    hint = page.get_by_role("heading", name="Sign in to peerprofile")
    policy = page.goto(me.origin).headers["content-security-policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    expect(hint).to_be_visible()
    expect(page.locator("#sign-in")).to_contain_text("peerprofile open")
    for route in ("status", "peers", "invite", "ratings", "shared", "recommendations", "export"):
        response = page.request.get(f"{me.origin}/v1/{route}")
        assert (response.status, list(response.json())) == (401, ["error"])

    for path in ("views", "..%2Fserver.py", "views%2F..%2F..%2Fopenapi.json"):
        assert page.request.get(f"{me.origin}/web/{path}").status == 404

    expected_errors.append("status of 401")
    page.goto(f"{me.origin}/#token=wrong")
    expect(page.get_by_text("That sign-in link does not fit")).to_be_visible()
    assert "Heat" not in page.content()

    page.goto(me.link)
    expect(page.get_by_role("navigation")).to_be_visible()
    assert "token" not in page.url
    go(page, "My ratings")
    expect(rating(page, "Heat")).to_be_visible()
    page.reload()
    expect(rating(page, "Heat")).to_be_visible()
    press(page, "Sign out")
    expect(hint).to_be_visible()
    assert "Heat" not in page.content()
    assert page.evaluate("localStorage.length") == 0


def test_it_says_when_the_daemon_is_down_and_recovers(page, swarm, processes, expected_errors):
    expected_errors.append("net::ERR_")
    me = processes.start("me", ratings=CRIME)
    page.goto(cli("open", "--no-browser", "--data", me.path).stdout.strip())
    go(page, "My ratings")
    expect(rating(page, "Heat")).to_be_visible()

    me.kill()
    press(rating(page, "Heat"), "Remove")
    expect(page.get_by_role("alert")).to_contain_text("has stopped", use_inner_text=True)
    expect(page.locator("#toast")).to_contain_text("does not answer")
    expect(rating(page, "Heat")).to_be_visible()
    assert "peerprofile run" in error_line("open", "--data", me.path)

    processes.start("me", ratings={"Ronin (1998)": 4})
    expect(rating(page, "Ronin")).to_be_visible()
    expect(page.locator("#stopped")).to_be_hidden()


def test_the_keyboard_is_enough(page, swarm):
    me = swarm.start_with_friends()
    page.goto(me.link)
    tab_to(page, chip(page, "Ann"))
    for title in ("Movie night", "For you"):
        page.keyboard.press("Space")
        expect(page.locator("#picks-title")).to_have_text(title)
        expect(chip(page, "Ann")).to_be_focused()

    tab_to(page, page.get_by_role("button", name="Want Ronin"))
    page.keyboard.press("Enter")
    wait_for(lambda: me.wanted() == ["Ronin (1998)"])
    expect(page.locator("#recommendations .want:focus")).to_have_count(1)
    page.keyboard.press("Control+z")
    expect(card(page, "Ronin")).to_be_visible()
    assert me.wanted() == []

    page.reload()
    tab_to(page, card(page, "Ronin").locator("h3"))
    page.keyboard.press("Enter")
    tab_to(page, page.get_by_role("dialog").get_by_role("toolbar"))
    for key in ("End", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    wait_for(lambda: me.stars().get("Ronin (1998)") == 4.5)
    expect(page.locator("#recommendations :focus")).to_have_count(1)
    page.keyboard.press("Control+z")
    expect(page.locator("#toast")).to_contain_text("Undid")
    assert me.stars() == CRIME

    page.reload()
    tab_to(page, page.get_by_role("link", name="My ratings"))
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="My ratings")).to_be_focused()
    tab_to(page, page.get_by_label("Search your ratings"))
    page.keyboard.type("thief")
    tab_to(page, page.get_by_role("button", name="Make private: Thief"))
    page.keyboard.press("Space")
    wait_for(lambda: me.export()["Thief (1981)"]["private"])
    expect(page.get_by_role("button", name="Allow sharing: Thief")).to_be_focused()


def test_every_view_fits_a_phone_and_follows_the_dark_setting(page, swarm):
    ours, theirs, wanted = (f"{word * 20} (2001)" for word in ("Unbroken", "Endless", "Wanted"))
    friends = {"W" * 40: CRIME | {theirs: 5, ours: 5}}
    me = swarm.start_with_friends(CRIME | {ours: 5}, friends)
    me.client.request("POST", "/v1/want", body={"item": wanted, "as_typed": True})
    friend = me.client.peers()[0]["id"]
    page.set_viewport_size({"width": 320, "height": 640})
    page.goto(me.link)
    for view, part in {
        "": "#recommendations li",
        f"?with={friend}": "#rewatch button",
        "watchlist": "#watchlist li",
        "friends": "#members li",
        f"friend?id={friend}": "#unseen li",
        "ratings": "#ratings li",
        "start": "#starters li",
        "search?q=heat": "#no-catalogue",
        "settings": "#poster-sources li",
        "swarm": "#map circle",
    }.items():
        page.goto(f"{me.origin}/#/{view}")
        expect(page.locator(part).first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 320, view

    red = "+getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0]"
    assert page.evaluate(red) > 200
    page.emulate_media(color_scheme="dark")
    assert page.evaluate(red) < 50


def test_a_notice_is_shown(page, swarm, tmp_path):
    me = swarm.start("me", CRIME)
    (tmp_path / "twin").mkdir()
    shutil.copy(tmp_path / "me" / "key", tmp_path / "twin")
    swarm.start("twin", join=me.client.invite())
    page.goto(me.link)
    expect(page.locator("#notices")).to_contain_text("Another peer has this peer's key")
