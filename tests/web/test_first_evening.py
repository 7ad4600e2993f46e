"""The main flow, in both browsers: from an empty folder to a saved pick for a movie night."""

import zipfile

import pytest

from tests.support.crowds import mirror
from tests.support.daemons import wait_for
from tests.web.browsers import Chromium, firefox

FRIENDS = {
    "Ann": {"Heat (1995)": 5, "Thief (1981)": 5, "Toy Story (1995)": 4},
    "Ben": {"Heat (1995)": 5, "Parasite (2019)": 5, "Toy Story (1995)": 4},
}


@pytest.fixture(params=["chromium", "firefox"])
def person(request, tmp_path):
    if request.param == "chromium":
        yield Chromium(request.getfixturevalue("page"))
    else:
        with firefox(tmp_path / "firefox") as browser:
            yield browser


@pytest.fixture
def export(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "letterboxd.zip", "w") as archive:
        archive.writestr(
            "ratings.csv",
            "Date,Name,Year,Letterboxd URI,Rating\n"
            "2023-01-14,Heat,1995,https://boxd.it/a1,4.5\n"
            "2023-01-15,Thief,1981,https://boxd.it/a2,5\n"
            "2023-01-16,The Lion King,1994,https://boxd.it/a3,1\n",
        )
        archive.writestr("watchlist.csv", "Date,Name,Year,Letterboxd URI\n2023-01-14,Up,2009,x\n")
    return path


def test_from_an_empty_folder_to_a_saved_pick(processes, person, export, monkeypatch):
    def sees(selector, text):
        wait_for(lambda: any(text in each for each in person.texts(selector)))

    ann = processes.start("ann", ratings=FRIENDS["Ann"])
    ben = processes.start("ben", "--join", ann.invite, ratings=FRIENDS["Ben"])
    ann.client.set_name("Ann")
    ben.client.set_name("Ben")
    with mirror(monkeypatch):
        me = processes.start("me")
        person.open("{}/#token={}".format(*((me.path / f).read_text() for f in ("api", "token"))))
        person.type("#welcome-name", "Sam")
        person.click("#welcome button", "Save")
        sees("#toast", "Friends will see you as Sam")

        person.click("#steps a", "Import")
        person.choose_file("#files", export)
        sees("#reports", "Imported 3 ratings")
        person.click("#reports a", "See your picks")

        person.click("#steps a", "Add a crowd")
        person.click("[aria-label='Add ml-latest-small']")
        sees("dialog", "non-commercial use")
        person.click("dialog button", "Agree and download")
        person.click("#toast a", "See your picks")
    sees("#recommendations li", "fans in MovieLens")

    person.click("nav a", "Friends")
    person.type("#join", ann.invite)
    person.click("#join-form button", "Join")
    sees("#members li", "Ann2 likes in common")
    sees("#members li", "Ben1 like in common")
    wait_for(lambda: "Sam" in ann.client.status()["names"].values())

    person.click("nav a", "For you")
    wait_for(lambda: "Toy Story" in person.texts("#picks-view h3"))
    sees("#picks-view .fans", "Ann and Ben")
    person.click("#companions button", "Ann")
    sees("#picks-lead", "For you and Ann.")
    person.click("#companions button", "Ben")
    sees("#picks-lead", "For you, Ann and Ben.")
    assert person.texts("#picks-title") == ["Movie night"]
    offered = person.texts("#picks-view h3")
    assert offered[0] == "Ronin"
    assert not {"Heat", "Thief", "Toy Story", "Parasite"} & set(offered)
    sees("#recommendations li:first-child", "Suits you")

    person.click("[aria-label='Want Ronin (1998)']")
    person.click("nav a", "Watchlist")
    wait_for(lambda: person.texts("#watchlist h3") == ["Ronin", "Up"])
    saved = me.client.request("GET", "/v1/watchlist")[0]
    assert (saved["title"], saved["ids"][0]) == ("Ronin (1998)", "imdb:tt0122690")
