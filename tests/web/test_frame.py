"""Signing in, a first visit, and what holds for every view."""

import re
import subprocess
import zipfile

from playwright.sync_api import expect

from tests.support.cli import COMMAND, cli, error_line
from tests.support.daemons import wait_for
from tests.web.steps import drop, give_stars, go, offer, press, rating, tab_to
from tests.web.swarm import CRIME, FRIENDS, split_over

VIEWS = ("For you", "My ratings", "Taste map", "Swarm")


def test_from_an_empty_peer_to_rating_a_recommendation(page, swarm, processes, tmp_path):
    with zipfile.ZipFile(export := tmp_path / "letterboxd.zip", "w") as archive:
        archive.writestr(
            "ratings.csv",
            "Date,Name,Year,Letterboxd URI,Rating\n"
            "2023-01-14,Heat,1995,https://boxd.it/a1,4.5\n"
            "2023-01-15,Thief,1981,https://boxd.it/a2,5\n"
            "2023-01-16,Cars,2006,https://boxd.it/a3,1\n",
        )
        archive.writestr("watchlist.csv", "Date,Name,Year,Letterboxd URI\n2023-01-14,Up,2009,x\n")
    me, invite = processes.start("me"), swarm.start_friends()
    page.goto(cli("open", "--no-browser", "--data", me.path).stdout.strip())
    expect(page.get_by_role("heading", name="Say what you like")).to_be_visible()
    expect(page.get_by_role("heading", name="Find company")).to_be_visible()
    assert "token" not in page.url

    page.get_by_role("link", name="Join or invite").click()
    page.get_by_label("Join a friend’s swarm").fill(invite)
    press(page, "Join")
    expect(page.locator("#join-result")).to_have_text("Joined.")
    wait_for(lambda: me.client.status()["known"] == len(FRIENDS))
    go(page, "For you")
    expect(page.locator("#for-you-lead")).to_contain_text("What your swarm likes most")
    expect(page.locator("#recommendations .title").first).to_have_text("Heat (1995)")
    expect(offer(page, "Heat").locator(".votes")).to_have_text("3 peers like it")

    drop(page, export)
    expect(page.locator("#reports")).to_contain_text("Imported 3 ratings")
    expect(page.locator("#reports")).to_contain_text("Left out watchlist.csv")
    expect(rating(page, "Heat")).to_contain_text("Peers can see")
    expect(rating(page, "Cars")).not_to_contain_text("Peers can see")

    page.get_by_role("link", name="See your recommendations").click()
    expect(offer(page, "Ronin")).to_contain_text("2 nearby peers like it")
    expect(offer(page, "Ronin").locator(".because")).to_have_count(0)  # two are no evidence
    expect(offer(page, "Heat")).to_have_count(0)
    expect(page.locator("#advice")).to_contain_text("You have only 2 likes")
    give_stars(offer(page, "Ronin"), 4)
    expect(offer(page, "Ronin")).to_have_count(0)
    expect(page.locator("#advice")).to_contain_text("You have only 3 likes")
    assert {r["item"]: r["stars"] for r in me.client.ratings()}["Ronin (1998)"] == 4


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


def test_titles_made_of_html_stay_text(page, swarm):
    theirs, ours = '<img src=x onerror="alert(1)">', "<b>Bold</b><script>alert(2)</script>"
    mine = {f"{ours} (2001)": 5}
    me = swarm.start_with_friends(mine, split_over(mine | {f"{theirs} (1999)": 5}))
    markup = page.locator("main :is(b, script, img[src=x]), #toast :is(b, script, img)")
    page.goto(me.link)
    expect(offer(page, "onerror").locator(".title")).to_have_text(f"{theirs} (1999)")
    expect(offer(page, "onerror").locator(".because")).to_contain_text(ours)
    assert markup.count() == 0
    give_stars(offer(page, "onerror"), 5)
    expect(page.locator("#toast")).to_contain_text(theirs)
    assert markup.count() == 0
    go(page, "My ratings")
    expect(rating(page, "onerror")).to_contain_text(theirs)
    assert markup.count() == 0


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

    expected_errors.append("status of 401")
    page.goto(f"{me.origin}/#token=wrong")
    expect(page.get_by_text("That sign-in link does not fit")).to_be_visible()
    assert "Heat" not in page.content()

    page.goto(me.link)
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
    tab_to(page, offer(page, "Ronin").get_by_role("toolbar"))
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
    tab_to(page, page.get_by_role("searchbox"))
    page.keyboard.type("thief")
    tab_to(page, page.get_by_role("button", name="Make private: Thief"))
    page.keyboard.press("Space")
    wait_for(lambda: me.export()["Thief (1981)"]["private"])
    expect(page.get_by_role("button", name="Allow sharing: Thief")).to_be_focused()


def test_every_view_fits_a_phone_and_follows_the_dark_setting(page, swarm):
    long = {f"{'Unbroken' * 20} (2001)": 5, f"{'Endless' * 20} (2002)": 5}
    me = swarm.start_with_friends(CRIME | dict([long.popitem()]), {"ann": CRIME | long})
    page.set_viewport_size({"width": 320, "height": 640})
    page.goto(me.link)
    parts = ("#recommendations li", "#ratings li", "#map circle", "#facts dd")
    for view, part in zip(VIEWS, parts, strict=True):
        go(page, view)
        expect(page.locator(part).first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 320, view

    red = "+getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0]"
    assert page.evaluate(red) > 200
    page.emulate_media(color_scheme="dark")
    assert page.evaluate(red) < 50
