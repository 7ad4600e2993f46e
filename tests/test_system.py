"""What must hold on every system. `make test-wine` also runs this with Windows' Python."""

import asyncio
import errno
import os
import socket
import struct
import subprocess
import sys
import threading
from functools import partial

import pytest

from peerprofile import system
from peerprofile.client import Client
from peerprofile.errors import PeerprofileError
from peerprofile.net.http.accept import ThreadAcceptor
from peerprofile.recommender.query import Query
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from tests.support.cli import COMMAND
from tests.support.daemons import give, until

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such thing")


def command(*words, **options):
    done = subprocess.run([*COMMAND, *words], capture_output=True, timeout=240, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode("utf-8")


def test_a_title_is_stored_as_typed_and_comes_whole_through_a_pipe(tmp_path):
    (tmp_path / "MASH").touch()
    (tmp_path / "table.csv").write_text("item,rating\n七人の侍 (1954),5\n", "utf-8")
    command("import", str(tmp_path / "table.csv"))
    for title in ("100%PATH% Wolf", "M*A*S*H"):
        command("rate", title, "4", cwd=tmp_path)
    listed = command("ratings")
    assert all(title in listed for title in ("100%PATH% Wolf", "M*A*S*H", "七人の侍")), listed


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere the shell expands them")
def test_wildcards_still_name_files_to_import(tmp_path):
    (tmp_path / "table.csv").write_text("item,rating\nHeat (1995),5\n")
    command("--data", "rate", "import", "*.csv", cwd=tmp_path)
    assert "Heat" in command("ratings", "--data", "rate", cwd=tmp_path)


def test_a_reader_that_leaves_early_is_no_error():
    give(os.environ["PEERPROFILE_DATA"], {"Heat (1995)": 5})
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        done = subprocess.run([*COMMAND, "export"], stdout=pipe, stderr=subprocess.PIPE)
    assert done.stderr == b""


def test_a_mapped_file_can_be_replaced_and_removed(tmp_path):
    file, draft = tmp_path / "Zoë の.crowd", tmp_path / "draft"
    file.write_bytes(b"old")
    draft.write_bytes(b"new")
    with system.map_file(file) as old:
        system.replace(draft, file)
        with system.map_file(file) as new:
            system.remove(file)
            assert not file.exists()
            assert (old[:], new[:]) == (b"old", b"new")
    system.remove(file)  # what is gone already is no error
    assert not list(tmp_path.iterdir())
    with pytest.raises(FileNotFoundError):
        system.map_file(file)


def test_a_file_is_replaced_while_another_reads_it(tmp_path):
    folder = Folder(tmp_path)
    folder.write(folder.api, "old")
    with open(folder.api) as reader:
        (closing := threading.Timer(0.2, reader.close)).start()
        folder.write(folder.api, "新しい")
        closing.join()
    assert folder.read(folder.api) == "新しい"


def test_one_command_that_looks_at_the_lock_does_not_seem_a_daemon_to_another(tmp_path):
    folder = Folder(tmp_path)
    with folder.locked():
        assert folder.is_locked()
    with open(folder.lock) as looking:
        assert system.try_lock(looking.fileno(), shared=True)
        assert not folder.is_locked()


@posix_only
@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS])
def test_a_file_system_without_locks_is_named_as_the_cause(tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", refuse)
    folder = Folder(tmp_path)
    with pytest.raises(PeerprofileError, match="cannot lock files"), folder.locked():
        pass
    assert not folder.is_locked()


@posix_only
def test_a_user_with_no_home_is_told_to_name_a_folder(tmp_path, monkeypatch):
    def no_account(user):
        raise KeyError(user)

    monkeypatch.setattr("pwd.getpwuid", no_account)
    for name in ("HOME", "XDG_DATA_HOME", "PEERPROFILE_DATA"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(PeerprofileError, match=r"no home folder.*--data"):
        Folder()
    with pytest.raises(PeerprofileError, match="whole path"):
        Folder("~/peer")
    assert Folder(tmp_path).path == tmp_path


@posix_only
@pytest.mark.parametrize(("offered", "calls"), [(True, [51]), (False, [51, "fsync"])])
def test_macos_flushes_the_drive_where_it_can(tmp_path, monkeypatch, offered, calls):
    made = []

    def control(descriptor, request):
        made.append(request)
        if not offered:
            raise OSError(errno.ENOTSUP, "not supported")

    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr("fcntl.F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr("fcntl.fcntl", control)
    monkeypatch.setattr(os, "fsync", lambda descriptor: made.append("fsync"))
    Folder(tmp_path).write(tmp_path / "key", "text")
    assert made == calls


def test_sqlite_is_told_to_flush_the_drive_too():
    with open_store(Folder()) as db:
        assert db.execute("PRAGMA fullfsync").fetchone() == (1,)


async def live_voters(daemon):
    return (await daemon.recommend(Query()))["voters"]


async def test_a_peer_answers_on_its_port_after_each_move(daemons):
    mover = await daemons.start("mover", {"Heat (1995)": 5})
    for name in ("first", "second"):
        friend = await daemons.start(name)
        await mover.join(str(friend.invite()))
        await until(partial(live_voters, friend), 30)
        assert mover.site.listening.port and not mover.status()["relays"]


async def test_callers_that_hang_up_at_once_leave_the_listener_open(daemons):
    daemon = await daemons.start("peer", api="127.0.0.1:0")
    no_lingering = struct.pack("hh" if sys.platform == "win32" else "ii", 1, 0)
    for _ in range(20):  # the loop is held meanwhile, so they are reset before it sees them
        with socket.create_connection(("127.0.0.1", int(daemon.api.rpartition(":")[2]))) as caller:
            caller.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, no_lingering)
    assert await asyncio.to_thread(Client(daemon.folder.path).status)


async def test_the_accepting_thread_outlives_failures_and_frees_the_port(monkeypatch):
    failures = [ConnectionResetError(), OSError(errno.EMFILE, "too many open files")]

    class Failing(socket.socket):
        def accept(self):
            if failures:
                raise failures.pop()
            return super().accept()

    class Greeter(asyncio.Protocol):
        def connection_made(self, transport):
            transport.write(b"hello")
            transport.close()

    monkeypatch.setattr("peerprofile.net.http.accept._PAUSE_SECONDS", 0.01)
    monkeypatch.setattr("peerprofile.net.http.accept._BACKLOG", 2)
    (listener := Failing()).bind(("127.0.0.1", 0))
    address, acceptor = listener.getsockname(), ThreadAcceptor(Greeter, listener)
    async with asyncio.timeout(60):
        for _ in range(5):
            reader, writer = await asyncio.open_connection(*address)
            assert await reader.read() == b"hello"
            writer.close()
    acceptor.close()
    assert not failures
    with pytest.raises(ConnectionRefusedError):
        await asyncio.open_connection(*address)
