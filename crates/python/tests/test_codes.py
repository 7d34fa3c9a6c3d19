import json
import pickle

import pytest

import jpak
from support import fill, run_command


def test_an_exception_has_a_code_that_survives_pickling(photo, archive):
    key = jpak.generate_key()
    shared = jpak.split(photo, key.recipient, detached=True)
    calls = {
        "not_an_archive": lambda: jpak.info(photo),
        "cut_short": lambda: jpak.decompress(archive[:-1]),
        "damaged": lambda: jpak.decompress(archive[:-9] + bytes(9)),
        "limit": lambda: jpak.coefficients(archive, limits=jpak.Limits(max_pixels=1)),
        "bad_jpeg": lambda: jpak.coefficients(b"text"),
        "bad_dictionary": lambda: jpak.Dictionary(b"text"),
        "needs_secret": lambda: jpak.join(shared.public, key.identity),
    }
    for code, call in calls.items():
        with pytest.raises(jpak.Error) as caught:
            call()
        assert caught.value.code == pickle.loads(pickle.dumps(caught.value)).code == code


def test_a_reason_has_one(archive):
    assert jpak.info(jpak.compress(b"text")).reason_code == "not_jpeg"
    assert jpak.info(archive).reason_code is None


def test_json_has_one_beside_each_error_and_reason(cluster, tmp_path, photo):
    fill(tmp_path, {"stub": photo[:20], "taken": photo, "taken.jpak": b"mine"})
    run = run_command("compress", tmp_path, "--json", "--scheduler", cluster.address)
    stub, taken = sorted(map(json.loads, run.stdout.splitlines()), key=lambda it: it["input"])
    assert stub["reason"] and (stub["reason_code"], stub.get("code")) == ("unreadable", None)
    assert taken["error"] and (taken["code"], taken.get("reason_code")) == ("exists", None)
