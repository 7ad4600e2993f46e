from click.testing import CliRunner

from peerprofile.recommender.history import History
from peerprofile.recommender.starter import starter
from peerprofile.store import ratings
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile_cli.starter import starter as command
from tests.support.crowds import add, add_table, movielens_folder
from tests.support.swarms import liking


def names(listings):
    return [listing.item.name for listing in listings]


def test_it_is_varied_though_one_taste_holds_all_the_best_known(tmp_path):
    crowd = add_table(tmp_path, ["abcde"] * 30 + ["vwxyz"] * 20 + ["q"])
    offered = names(starter([crowd], History([])))
    assert offered[0] in "abcde" and offered[1] in "vwxyz" and len(offered) == 11
    assert names(starter([crowd], History(liking(offered[0])))) == offered[1:]


def test_with_no_crowd_there_are_still_films():
    offered = starter([], History(liking("Matrix, The (1999)")))
    assert len(offered) == 29 and {listing.item.kind for listing in offered} == {"film"}
    assert starter([], History([]), "book") == []


def test_the_prompt_saves_each_answer_and_shows_the_list_as_it_forms(tmp_path):
    add(tmp_path, movielens_folder(tmp_path / "films"))
    answers = "5\n\nsix\n9\n4,5\n1\n3\n4\n"  # and then the input ends
    said = CliRunner().invoke(command, ["--data", tmp_path], answers).stdout
    assert said.count("Type a number") == 2 and "Your list so far: " in said
    assert "Saved 5 ratings" in said
    with open_store(Folder(tmp_path)) as db:
        saved = ratings.load(db)
    assert sorted(rating.stars for rating in saved) == [1, 3, 4, 4.5, 5]
    assert not any(rating.item.ids for rating in saved)  # nothing of a crowd is passed on
