import fcntl
import hashlib
import io
import json
import os
import random
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

import hazards  # noqa: F401
import jpak
from jpak.cluster import Tree, compress, decompress
from jpak.cluster._stores import Local
from support import contents, counts, fill, photos, run_command


def codes(convert, *trees, **options):
    outcomes = []
    convert(*trees, report=outcomes.append, **options)
    return {os.path.basename(it.input): it.code for it in outcomes if it.status == "failed"}


def test_sources_are_removed_there_and_back(cluster, tmp_path):
    files = photos(6) | {"notes": b"text"}
    fill(tmp_path, files | {"0/0.jpg.jpak": jpak.compress(files["0/0.jpg"], method="dict")})
    os.utime(tmp_path / "1/1.jpg", (10**9, 10**9))
    summary = compress(tmp_path, remove=True, scheduler=cluster.client)
    assert (counts(summary), summary.removed) == ((5, 1, 2, 0), 6)
    assert contents(tmp_path).keys() == {f"{name}.jpak" for name in photos(6)} | {"notes"}
    run = run_command("decompress", tmp_path, "--rm", "--json", "--scheduler", cluster.address)
    assert [json.loads(line)["removed"] for line in run.stdout.splitlines()] == [True] * 6
    assert contents(tmp_path) == files and (tmp_path / "1/1.jpg").stat().st_mtime == 10**9


def test_a_source_stays_unless_its_output_is_sure(threads, tmp_path, photo, archive, collection):
    (common, *_), dictionary = collection
    files = {"other": photo + b"!", "other.jpak": archive, "linked": photo, "locked": photo}
    files |= {"lost": common, "lost.jpak": jpak.compress(common, dictionary=dictionary)}
    fill(tmp_path, files | {"locked.jpak": archive, "piped": photo})
    (tmp_path / "linked.jpak").symlink_to("other.jpak")
    os.mkfifo(tmp_path / "piped.jpak")
    before = contents(tmp_path)
    # As the command holds it, in the moment of a removal.
    with open(tmp_path / "locked.jpak") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert codes(compress, tmp_path, remove=True, scheduler=threads) == {
            "other": "exists",
            "linked": "not_a_file",
            "locked": "busy",
            "lost": "needs_dictionary",
            "piped": "exists",
        }
    assert contents(tmp_path) == before


@pytest.mark.parametrize("mishap", ["edited", "output removed", "attribute dropped"])
def test_or_if_something_happens_meanwhile(threads, tmp_path, photo, monkeypatch, mishap):
    source, output = fill(tmp_path, {"a": photo}) / "a", tmp_path / "a.jpak"
    os.setxattr(source, "user.rating", b"5")
    attributes = Local.attributes

    def meanwhile(store, name):
        if name == "a.jpak" and mishap == "attribute dropped":
            os.removexattr(output, "user.rating")
        found = attributes(store, name)
        if name == "a.jpak" and mishap == "edited":
            source.write_bytes(photo[::-1])
        if name == "a.jpak" and mishap == "output removed":
            output.unlink()
        return found

    monkeypatch.setattr(Local, "attributes", meanwhile)
    expected = {"edited": "modified", "output removed": "io", "attribute dropped": "attributes"}
    assert codes(compress, tmp_path, remove=True, scheduler=threads) == {"a": expected[mishap]}
    assert source.exists()


def test_runs_in_opposite_directions_lose_nothing(cluster, tmp_path):
    files = photos(60)
    fill(tmp_path, files | {f"{name}.jpak": jpak.compress(it) for name, it in files.items()})
    options = {"remove": True, "scheduler": cluster.address}
    with ThreadPoolExecutor() as pool:
        runs = [pool.submit(convert, tmp_path, **options) for convert in (compress, decompress)]
    assert sum(run.result().removed for run in runs) > 0
    assert decompress(tmp_path, **options).failed == 0
    assert contents(tmp_path) == files


def test_a_batch_that_is_done_again_after_a_death_is_finished(threads, tmp_path, monkeypatch):
    files = {name[2:]: data for name, data in photos(2).items()}
    listed = list(Tree(fill(tmp_path, files))._store.walk())
    # The dead worker had removed one source, and hidden the other.
    fill(tmp_path, {f"{name}.jpak": jpak.compress(data) for name, data in files.items()})
    (tmp_path / "0.jpg").unlink()
    os.renames(tmp_path / "1.jpg", tmp_path / f".jpak-{1:016x}.old/1.jpg")
    monkeypatch.setattr(Local, "walk", lambda *_, **__: iter(listed))
    assert counts(compress(tmp_path, remove=True, scheduler=threads)) == (0, 2, 0, 0)
    assert sorted(os.listdir(tmp_path)) == ["0.jpg.jpak", "1.jpg.jpak"]


def test_removal_is_refused_where_it_is_not_safe(bucket, tmp_path):
    for trees in (bucket.tree(""), tmp_path), (tmp_path, bucket.tree("")):
        with pytest.raises(ValueError, match="local"):
            compress(*trees, remove=True)
    with pytest.raises(ValueError, match="trust"):
        decompress(tmp_path, remove=True, trust_existing=True)


def test_what_killed_runs_left_is_tidied(threads, tmp_path, photo, archive):
    digest = hashlib.blake2b(b"a.jpak", digest_size=8).hexdigest()
    leftovers = {f".jpak-{digest}-{1:016x}.part": archive[:99], f".jpak-{2:016x}.tmp": photo[:99]}
    fill(tmp_path, leftovers | {f".jpak-{3:016x}.old/a": photo})
    assert counts(compress(tmp_path, scheduler=threads)) == (1, 0, 0, 0)
    assert contents(tmp_path) == {"a": photo, "a.jpak": archive}


@pytest.mark.parametrize("protocol", ["file", "plain"])
def test_the_attribute_files_of_macos_are_no_archives(threads, tmp_path, archive, protocol):
    apple = b"\0\5\x16\7\0\2\0\0Mac OS X".ljust(4096, b"\0")
    fill(tmp_path, {"a.jpg.jpak": archive, "._a.jpg.jpak": apple, "._b.jpg.jpak": archive})
    assert counts(decompress(f"{protocol}://{tmp_path}", scheduler=threads)) == (2, 0, 1, 0)


def test_any_file_that_gains_is_taken(threads, tmp_path, photo, archive):
    book = io.BytesIO()
    with zipfile.ZipFile(book, "w", zipfile.ZIP_DEFLATED) as members:
        members.writestr("cover.jpg", photo)
        members.writestr("back.jpg", photo)
    others = {"noise": random.Random(1).randbytes(9000), "empty": b"", "renamed": archive}
    fill(tmp_path, others | {"book.epub": book.getvalue()})
    assert counts(compress(tmp_path, scheduler=threads)) == (0, 0, 4, 0)
    assert counts(compress(tmp_path, any=True, remove=True, scheduler=threads)) == (1, 0, 3, 0)
    made = contents(tmp_path)["book.epub.jpak"]
    assert len(made) < len(photo) and jpak.info(made).pictures == 2
    assert made == jpak.compress(book.getvalue(), any=True, recovery="standard")
    decompress(tmp_path, remove=True, scheduler=threads)
    assert contents(tmp_path) == others | {"book.epub": book.getvalue()}
