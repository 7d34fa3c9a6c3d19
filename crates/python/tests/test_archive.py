import multiprocessing
import pickle
import random
import sys
import threading

import numpy as np
import pytest

import jpak
from support import TESTDATA


@pytest.mark.parametrize("method", jpak.METHODS)
def test_each_method_gives_back_the_bytes(photo, method):
    archive = jpak.compress(photo, method=method)
    assert len(archive) < len(photo)
    assert jpak.info(archive) == jpak.ArchiveInfo(method, None, len(photo), None)
    assert jpak.decompress(archive) == photo


@pytest.mark.parametrize("name", ["progressive", "arithmetic", "lossless"])
def test_so_does_each_process(name):
    jpeg = (TESTDATA / f"coffee-{name}.jpg").read_bytes()
    assert jpak.decompress(jpak.compress(jpeg)) == jpeg


@pytest.mark.parametrize("data", [b"", b"no picture"])
def test_other_bytes_are_stored(data):
    archive = jpak.compress(data)
    assert jpak.info(archive) == jpak.ArchiveInfo("stored", "it is not a JPEG", len(data), None)
    assert jpak.decompress(archive) == data


def test_any_buffer_and_any_threads_give_the_same_archive(photo, archive):
    buffers = [bytearray(photo), memoryview(photo), np.frombuffer(photo, np.uint8)]
    for threads, buffer in enumerate(buffers, 1):
        assert jpak.compress(buffer, threads=threads, verify=False) == archive


def test_wrong_arguments_raise_the_usual_exceptions(photo):
    with pytest.raises(TypeError, match="bytes-like"):
        jpak.compress("photo.jpg")
    with pytest.raises(TypeError, match="bytes-like"):
        jpak.compress(5)
    with pytest.raises(ValueError, match="choose from dict, fast"):
        jpak.compress(photo, method="zip")
    with pytest.raises(ValueError, match="threads"):
        jpak.compress(photo, threads=0)


def test_damage_is_named(photo, archive):
    with pytest.raises(jpak.FormatError, match="not a jpak archive"):
        jpak.decompress(photo)
    chance = random.Random(1)
    for _ in range(100):
        flipped = bytearray(archive)
        flipped[chance.randrange(len(archive))] ^= 1 << chance.randrange(8)
        with pytest.raises(jpak.DamagedError):
            jpak.decompress(flipped)
        with pytest.raises(jpak.DamagedError, match="cut short"):
            jpak.decompress(archive[: chance.randrange(1, len(archive))])


def test_limits(photo, archive):
    for limits in jpak.Limits(max_pixels=100), jpak.Limits(max_memory=100):
        assert "limit" in jpak.info(jpak.compress(photo, limits=limits)).reason
        with pytest.raises(jpak.LimitError):
            jpak.decompress(archive, limits=limits)
    with pytest.raises(jpak.LimitError, match="100 bytes"):
        jpak.compress(photo, limits=jpak.Limits(max_bytes=100))


def test_an_archive_names_the_dictionary_that_it_needs(collection):
    (photo, *_), dictionary = collection
    archive = jpak.compress(photo, dictionary=dictionary)
    assert len(archive) < len(jpak.compress(photo)) - 4000
    assert jpak.info(archive).dictionary == dictionary.id
    with pytest.raises(jpak.DictionaryError, match=dictionary.id):
        jpak.decompress(archive)
    assert jpak.decompress(archive, dictionary=pickle.loads(pickle.dumps(dictionary))) == photo
    with pytest.raises(jpak.DictionaryError):
        jpak.Dictionary(bytes(dictionary)[:-1])


def test_exceptions_cross_between_processes():
    error = pickle.loads(pickle.dumps(jpak.DamagedError("cause")))
    assert (type(error), str(error)) == (jpak.DamagedError, "cause")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_gets_threads_of_its_own(photo, archive):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(jpak.decompress, [archive]) == photo


@pytest.mark.parametrize("name", ["compress", "decompress", "coefficients", "split", "join"])
def test_the_gil_is_released(name, photo, archive):
    key = jpak.generate_key()
    arguments = {
        "decompress": [archive],
        "split": [photo, key.recipient],
        "join": [jpak.split(photo, key.recipient).public, key.identity],
    }.get(name, [photo])
    go, ran = threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: go.wait() and ran.set())
    other.start()
    # With no switching, the other thread can run only when this one lets go of the GIL.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        go.set()
        assert any(getattr(jpak, name)(*arguments) and ran.is_set() for _ in range(200))
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_recovery_data_repairs_an_archive(photo):
    archive = jpak.compress(photo, recovery=5)
    damaged = bytes(500) + archive[500:]
    with pytest.raises(jpak.Error):
        jpak.decompress(damaged)
    assert jpak.repair(damaged) == jpak.repair(archive) == archive
    with pytest.raises(jpak.DamagedError):
        jpak.repair(archive[:9000])
    with pytest.raises(ValueError, match="percentage"):
        jpak.compress(photo, recovery=101)
