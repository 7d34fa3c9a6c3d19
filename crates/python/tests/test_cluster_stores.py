import os
import socket
import threading

import fsspec
import pytest
from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import FTPHandler
from pyftpdlib.ioloop import IOLoop
from pyftpdlib.servers import FTPServer

import hazards  # noqa: F401
from jpak.cluster import Tree, compress, decompress
from support import contents, counts, fill, photos, wait_until

# As a pattern, each folder's name matches the plain one, and the first does not match itself.
FOLDERS = "Trip [2024]", "Trip 2", "Trip ?", "Trip *", "a#b %20::é"
JPEGS = {f"{folder}/[1].jpg": it for folder, it in zip(FOLDERS, photos(5).values(), strict=True)}


def archives(jpegs):
    return {f"{name}.jpak" for name in jpegs}


@pytest.mark.parametrize(
    "url",
    [
        "copying://{root}/{name}",
        "bare://{root}/{name}",
        "dir://{name}::copying://{root}",
        "simplecache::copying://{root}/{name}",
        "{root}/{name}",
    ],
)
def test_no_name_is_a_pattern(threads, tmp_path, url):
    root = tmp_path / ("[all]" if "://" in url else "[all]::1")
    source, packed, back = (url.format(root=root, name=it) for it in ("source", "packed", "back"))
    fill(root / "source", JPEGS)
    assert counts(compress(source, packed, scheduler=threads)) == (5, 0, 0, 0)
    assert contents(root / "packed").keys() == archives(JPEGS)
    assert counts(decompress(packed, back, scheduler=threads)) == (5, 0, 0, 0)
    assert contents(root / "back") == JPEGS


def test_nor_in_memory(threads, tmp_path):
    url = f"memory://{tmp_path.name}"
    assert counts(compress(fill(tmp_path / "a", JPEGS), url, scheduler=threads)) == (5, 0, 0, 0)
    assert len(fsspec.filesystem("memory").find(url)) == 5
    decompress(url, tmp_path / "b", scheduler=threads)
    assert contents(tmp_path / "b") == JPEGS


def test_a_key_is_not_taken_for_a_version_of_another(threads, bucket, photo, tmp_path, caplog):
    bucket.fill("", {"a.jpg": photo, "a.jpg?versionId=1": photo[:-1] + b"?"})
    assert counts(compress(bucket.tree(""), tmp_path, scheduler=threads)) == (1, 0, 0, 1)
    assert "version of another" in caplog.text


class Ftp:
    def __init__(self, folder):
        self.users, self.sessions, self._ending = DummyAuthorizer(), [], threading.Event()
        self.users.add_user("dummy", "dummy", str(folder), perm="elradfmw")
        members = {"authorizer": self.users, "on_login": lambda it, _: self.sessions.append(it)}
        self._server = FTPServer(
            ("127.0.0.1", 0), type("Handler", (FTPHandler,), members), IOLoop()
        )
        self.url = f"ftp://dummy:dummy@127.0.0.1:{self._server.address[1]}"
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def _serve(self):
        while not self._ending.is_set():
            self._server.ioloop.loop(0.02, blocking=False)
        self._server.close_all()

    def stop(self):
        self._ending.set()
        self._thread.join()


@pytest.fixture
def ftp(tmp_path):
    server, here = Ftp(tmp_path), os.getcwd()
    yield server
    server.stop()
    # The server changes this process's folder.
    os.chdir(here)


def test_a_tree_goes_there_and_back_on_ftp(cluster, ftp, tmp_path, photo):
    jpegs = JPEGS | photos(12) | {"deep/er/still/large.jpg": photo * 3}
    fill(tmp_path / "source", jpegs | {"empty": b"", "film": bytes(17 << 20)})
    source, packed, back = (f"{ftp.url}/{name}" for name in ("source", "new/packed", "back"))
    assert counts(compress(source, packed, scheduler=cluster.client)) == (18, 0, 2, 0)
    assert contents(tmp_path / "new/packed").keys() == archives(jpegs)
    assert counts(compress(source, packed, scheduler=cluster.client)) == (0, 18, 2, 0)
    assert counts(decompress(packed, back, scheduler=cluster.client)) == (18, 0, 0, 0)
    assert contents(tmp_path / "back") == jpegs


def test_what_ftp_refuses_is_reported(cluster, ftp, tmp_path, photo, caplog):
    files = {"fine/a.jpg": photo, "unlisted/a.jpg": photo, "fixed/a.jpg": photo}
    files |= {"taken/a.jpg": photo, "taken/a.jpg.jpak": b"mine"}
    fill(tmp_path, files)
    ftp.users.override_perm("dummy", str(tmp_path / "unlisted"), "er", recursive=True)
    ftp.users.override_perm("dummy", str(tmp_path / "fixed"), "elr", recursive=True)
    assert counts(compress(ftp.url, scheduler=cluster.client)) == (1, 0, 1, 3)
    assert contents(tmp_path).keys() - files.keys() == {"fine/a.jpg.jpak"}
    assert contents(tmp_path).items() > files.items() and "dummy" not in caplog.text


def test_an_ftp_server_may_hang_up_on_an_idle_client(cluster, ftp, tmp_path):
    fill(tmp_path, photos(2))
    tree = Tree(ftp.url)
    wait_until(lambda: ftp.sessions)
    ftp.sessions[0].socket.shutdown(socket.SHUT_RDWR)
    assert counts(compress(tree, scheduler=cluster.client)) == (2, 0, 0, 0)
