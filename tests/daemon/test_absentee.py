"""Absentee ballots between real daemons, and on their disks."""

import asyncio
import shutil
import sys
import time

import pytest

import peerprofile
from peerprofile.daemon.config import consent
from peerprofile.daemon.config.settings import Settings
from peerprofile.recommender.query import Query
from peerprofile.store import ratings
from peerprofile.store.ballots import BallotFiles
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from tests.support.cli import cli, cli_json, error_line
from tests.support.daemons import LOOPBACK, give, knows, until

FILM, HEAT = "Le Samouraï (1967)", {"Heat (1995)": 5}
ANN = HEAT | {FILM: 5, "Ronin (1998)": 4}


def on_disk(path, title=FILM):
    words = title.partition(" (")[0].encode()
    return any(words in file.read_bytes() for file in path.rglob("*") if file.is_file())


def offline(path, **options):
    return {item["item"]: item for item in peerprofile.recommend(path, **options)["items"]}


def kept(daemon, other):
    return daemon.node.peer.carrier.box.vote_of(other.node.peer.id)


def in_step(*daemons):
    carriers = [daemon.node.peer.carrier for daemon in daemons]
    return len({c.box.summary for c in carriers}) == 1 and all(
        c.signer.has_checked for c in carriers
    )


def edit(path, change):
    with open_store(Folder(path)) as db:
        change(db)


@pytest.fixture
def visit(daemons):
    async def visit(*names, ask=False, **settings):
        """Run these daemons until they hold the same ballots. The first founds or is known."""
        first = await daemons.start(names[0], **settings)
        running = [first, *[await daemons.start(name, join=first) for name in names[1:]]]
        await until(lambda: in_step(*running))
        for daemon in running if ask else ():
            await daemon.recommend(Query())
        await asyncio.gather(*map(daemons.stop, running))
        return running

    for name, rated in {"ann": ANN, "ben": HEAT, "cat": HEAT | {"Alien (1979)": 5}}.items():
        give(daemons.root / name, rated)
        edit(daemons.root / name, lambda db, name=name: consent.set_name(db, name.title()))
    return visit


async def test_a_like_reaches_a_friend_who_never_meets_its_owner_and_is_taken_back(visit, tmp_path):
    ann, ben, cat = (tmp_path / name for name in ("ann", "ben", "cat"))
    await visit("cat", "ann", ask=True)
    await visit("cat", "ben", ask=True)
    answer = await asyncio.to_thread(cli_json, "recommend", "--data", ben)
    assert {item["item"]: item["liked_by"] for item in answer["items"]}[FILM] == ["Ann"]
    assert answer.items() >= {"asked": 0, "voters": 0, "absent": 2, "age": None}.items()
    assert 0 <= answer["absent_age"]["newest"] <= answer["absent_age"]["oldest"] < 600
    assert on_disk(ben) and on_disk(cat)

    edit(ann, lambda db: ratings.set_private(db, FILM, True))
    await visit("cat", "ann")
    await visit("cat", "ben")
    assert set(offline(ben)) == {"Ronin (1998)", "Alien (1979)"}
    assert not on_disk(ben) and not on_disk(cat)


async def test_the_commands_with_no_daemon(visit, tmp_path):
    ben = tmp_path / "ben"
    assert "peerprofile run" in await asyncio.to_thread(error_line, "recommend", "--data", ben)
    await visit("cat", "ann", "ben")
    said = cli("recommend", "--data", ben).stdout
    assert "Ann likes this" in said and "ballots of 2 members from this disk, signed" in said
    listed = {peer["name"]: peer for peer in cli_json("peers", "--all", "--data", ben)}
    assert (listed["Ann"]["in_common"], listed["Ann"]["away"]) == (1, True)
    assert cli("status", "--data", ben, check=False).returncode == 1
    with pytest.raises(peerprofile.NotRunningError):
        peerprofile.Client(ben).recommend()
    assert cli("block", "ann", "--data", ben).stdout.startswith("Blocked Ann.")
    assert set(offline(ben)) == {"Alien (1979)"} and not on_disk(ben)


async def test_the_setting_withdraws_the_ballot_and_the_name_is_still_given_live(visit, daemons):
    await visit("ann", "cat")
    ann, cat = await daemons.start("ann", absentee=False), await daemons.start("cat")
    await until(lambda: not kept(cat, ann) and knows(cat, ann))
    await ann.answer(lambda db: consent.set_name(db, "Annie"))
    await until(lambda: "Annie" in cat.status()["names"].values())
    assert (await cat.recommend(Query()))["items"][0]["liked_by"] == ["Annie"]
    await daemons.stop(cat)
    assert not on_disk(cat.folder.path)


async def test_a_saved_list_goes_when_a_ballot_comes(visit, daemons, tmp_path):
    await visit("ann", "cat", ask=True, absentee=False)
    assert on_disk(tmp_path / "cat")
    edit(tmp_path / "ann", lambda db: ratings.unrate(db, FILM))
    await visit("ann", "cat")
    assert not on_disk(tmp_path / "cat")


@pytest.mark.parametrize("how", ["running", "stopped", "by a setting"])
async def test_moving_withdraws_our_ballot_and_keeps_only_friends_names(visit, daemons, how):
    await visit("cat", "ann", "ben")
    cat, ann = await daemons.start("cat"), await daemons.start("ann")
    assert kept(cat, ann)
    if how == "running":
        assert (await ann.found(Settings()))[:2] == (1, 2)
    await daemons.stop(ann)
    if how == "stopped":
        said = await asyncio.to_thread(cli, "found", "--data", ann.folder.path)
        assert "1 of 2 known members took that" in said.stderr
        assert not on_disk(ann.folder.path, "Alien")
    ann = await daemons.start("ann", **{"secret": "another swarm's secret"} if " " in how else {})
    await until(lambda: not kept(cat, ann) and not on_disk(ann.folder.path, "Alien"))
    assert (ann.status()["kept"], sorted(ann.status()["names"].values())) == (0, ["Ben", "Cat"])


async def test_with_nobody_there_a_move_says_until_when_the_old_ballot_lasts(visit, daemons):
    await visit("cat", "ann")
    withdrawal = await (await daemons.start("ann")).found(Settings())
    assert withdrawal.took == 0 and withdrawal.expires == pytest.approx(
        time.time() + 90 * 86_400, abs=600
    )
    assert time.strftime("%Y-%m-%d", time.localtime(withdrawal.expires)) in str(withdrawal)


async def test_restored_folders_bring_no_withdrawn_like_back(visit, daemons, tmp_path):
    await visit("cat", "ann", "ben")
    for name in ("ann", "ben"):
        shutil.copytree(tmp_path / name, tmp_path / f"{name}-backup")
    edit(tmp_path / "ann", lambda db: ratings.set_private(db, FILM, True))
    await visit("cat", "ann")

    await visit("cat", "ben-backup")
    give(tmp_path / "ann-backup", {"Thief (1981)": 5})
    _, restored = await visit("cat", "ann-backup")
    assert "restored from a backup" in "".join(restored.status()["notices"])
    assert set(offline(tmp_path / "cat")) == {"Ronin (1998)", "Thief (1981)"}
    assert not on_disk(tmp_path / "cat") and not on_disk(tmp_path / "ben-backup")

    # The other copy has its own likes counted again, and withholds none for having been outbid.
    give(tmp_path / "ann", {"Ran (1985)": 5})
    await visit("cat", "ann")
    assert set(offline(tmp_path / "cat")) == {"Ronin (1998)", "Ran (1985)"}


async def test_two_running_copies_of_a_folder_stop_outbidding_each_other(visit, daemons, tmp_path):
    await visit("cat", "ann")
    shutil.copytree(tmp_path / "ann", tmp_path / "copy")
    cat = await daemons.start("cat")
    twins = [await daemons.start(n, {n: 5}, cat, listen="localhost:0") for n in ("ann", "copy")]
    rounds = lambda: min(daemon.status()["rounds"] for daemon in (cat, *twins))  # noqa: E731
    await until(lambda: any("restored" in "".join(t.status()["notices"]) for t in twins))
    start = rounds()
    await until(lambda: rounds() > start + 20)
    # Cat's own, the first of Ann's, then at most a change and an outbidding from each copy.
    assert cat.node.peer.carrier.box.changes <= 6


async def test_damaged_and_half_written_files_lose_no_rating_and_are_cleared(visit, daemons):
    cat, ann = await visit("cat", "ann")
    files = BallotFiles(cat.folder)
    (files.path / "0123.99.new").write_bytes(b"Half Written")
    for file in files.path.glob("*.*"):
        file.write_bytes(file.read_bytes()[:-1][:150])
    cat = await daemons.start("cat")
    await until(lambda: not on_disk(cat.folder.path, "Half Writte") and not files.names())
    ann = await daemons.start("ann")
    await until(lambda: kept(cat, ann))
    assert cat.status()["ratings"] == 2


async def test_a_like_is_taken_back_even_on_a_full_disk(visit, daemons, monkeypatch):
    cat, _ = await visit("cat", "ann")
    edit(daemons.root / "ann", lambda db: ratings.unrate(db, FILM))
    cat = await daemons.start("cat")

    def full(file, content):
        raise peerprofile.PeerprofileError(f"Cannot write {file}: No space left on device.")

    monkeypatch.setattr(cat.folder, "write", full)
    await daemons.start("ann")
    await until(lambda: "No space" in "".join(cat.status()["notices"]))
    await until(lambda: not on_disk(cat.folder.path), 10)


# It stands in for `peerprofile run`, and dies between writing a ballot and putting it in place.
KILLED_WHILE_WRITING = """
import os, sys
from peerprofile_cli.main import main
replace, ballot = os.replace, sys.argv.pop()
def die_at_a_ballot(source, target):
    if os.path.basename(target).startswith(ballot):
        os.kill(os.getpid(), 9)
    replace(source, target)
os.replace = die_at_a_ballot
main()
"""


async def test_kill_9_while_a_ballot_is_written_loses_no_rating(daemons):
    ann, ben = await daemons.start("ann", ANN), daemons.root / "ben"
    give(ben, HEAT | {"Alien (1979)": 2})
    flags = ("run", "--data", ben, *LOOPBACK, "--join", ann.invite(), ann.node.peer.id.hex()[:16])
    command = map(str, (sys.executable, "-c", KILLED_WHILE_WRITING, *flags))
    process = await asyncio.create_subprocess_exec(*command)
    try:
        await until(lambda: process.returncode is not None)
    finally:
        if process.returncode is None:
            process.kill()
    assert (
        process.returncode == -9
        and on_disk(ben)
        and set(BallotFiles(Folder(ben)).names()) <= {"own"}
    )
    restarted = await daemons.start("ben")
    assert restarted.status()["ratings"] == 2
    await until(lambda: kept(restarted, ann) and not list(ben.rglob("*.new")))
