"""Names, titles, genres and images come from others, and stay inert."""

import pytest
from playwright.sync_api import expect

from tests.support import crowds
from tests.web.pictures import png, tmdb
from tests.web.steps import card, chip, give_stars, go, press, rating

NAME = "<img src=x onerror=alert(1)>"
GENRE = "Noir<b onclick=alert(2)>"  # a crowd keeps only genres that start with a letter
THEIRS = '<img src=x onerror="alert(3)">'
OURS = "<b>Bold</b><script>alert(4)</script>"
SVG = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9" onload="alert(5)"/>'


@pytest.fixture
def inert(page):
    """Gives a check that a place shows some text as it is, and that the page made no markup."""
    alerts = []
    page.on("dialog", lambda alert: (alerts.append(alert.message), alert.dismiss()))

    def check(place, *texts):
        for text in texts:
            expect(place).to_contain_text(text)
        assert page.locator("body :is(b, script, img[src=x], [onerror], [onload])").count() == 0

    yield check
    assert alerts == []


def test_names_titles_and_genres_made_of_html_stay_text(page, swarm, tmp_path, inert):
    mine = {f"{OURS} (2001)": 5}
    me = swarm.start_with_friends(mine, {NAME: mine | {f"{THEIRS} (1999)": 5}})
    movies = crowds.MOVIES.replace("Action|Crime", GENRE)
    crowds.add(me.path, crowds.movielens_folder(tmp_path / "ml", movies=movies))
    page.goto(me.link)
    inert(card(page, "onerror"), THEIRS, NAME)
    inert(card(page, "Ronin"), GENRE)
    for label in (GENRE, NAME):
        chip(page, label).click()
        expect(chip(page, label)).to_have_attribute("aria-pressed", "true")
    inert(page.locator("#picks-lead"), NAME)

    go(page, "Friends")
    inert(page.locator("#members"), NAME)
    page.locator("#members a").click()
    inert(page.locator("#friend-view"), NAME, OURS, THEIRS)
    press(page, "More like this")
    inert(page.locator("#picks-title"), THEIRS)
    page.goto(f"{me.origin}/#/swarm")
    inert(page.locator("#map-columns"), NAME)

    go(page, "For you")
    press(card(page, "onerror"), "Want")
    inert(page.locator("#toast"), THEIRS)
    go(page, "Watchlist")
    card(page, "onerror", "watchlist").locator("h3").click()
    inert(page.get_by_role("dialog"), THEIRS)
    give_stars(page.get_by_role("dialog"), 5)
    go(page, "My ratings")
    inert(rating(page, "onerror"), THEIRS)


def test_posters_wait_for_the_switch_and_are_only_ever_pixels(page, swarm, monkeypatch, inert):
    script = b"<script>alert(6)</script>"
    posters = {"Up": SVG, "Cars": png(0, 0, 0)[:20] + script, "Coco": png(200, 30, 90) + script}
    likes = dict.fromkeys(("Up (2009)", "Cars (2006)", "Drive (2011)", "Coco (2017)"), 5)
    with tmdb(monkeypatch, posters) as service:
        me = swarm.start_with_friends({}, {"Ann": likes})
        page.goto(me.link)
        expect(card(page, "Coco")).to_be_visible()
        go(page, "Settings")
        page.get_by_role("switch", name="TMDb").click()
        page.get_by_label("Your key for TMDb").fill("0123456789abcdef")
        assert service.asked == []
        press(page, "Turn on")
        expect(page.locator("#credits")).to_contain_text("not endorsed or certified by TMDB")

        # The daemon refuses what is no picture. The page must not depend on that.
        page.route(
            "**/poster?item=Drive*", lambda to: to.fulfill(body=SVG, content_type="text/html")
        )
        go(page, "For you")
        poster = card(page, "Coco").locator("canvas.drawn")
        colour = poster.evaluate("node => [...node.getContext('2d').getImageData(0, 0, 1, 1).data]")
        assert colour == [200, 30, 90, 255]
        expect(page.locator("canvas.drawn")).to_have_count(1)
        inert(page.locator("#recommendations"), "Up", "Cars", "Drive")
