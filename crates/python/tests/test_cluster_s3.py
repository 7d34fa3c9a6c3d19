import json
import re
from collections import Counter

import pytest

import jpak
from jpak.cluster import Tree, compress, decompress
from support import contents, counts, fill, photos, run_command


def test_a_prefix_goes_there_and_back_and_resumes(cluster, bucket, photo):
    jpegs = photos(9) | {"a b+c%20[*]é.jpg": photo}
    files = jpegs | {"notes": b"text", "empty": b"", "folder/": b""}
    bucket.fill("photos/", files)
    bucket.fill("photos-too/", {"a.jpg": photo})
    bucket.fill("packed/", {"0/0.jpg.jpak": jpak.compress(jpegs["0/0.jpg"])})
    source, packed = bucket.tree("photos"), bucket.tree("packed")
    assert counts(compress(source, packed, scheduler=cluster.address)) == (9, 1, 2, 0)
    assert counts(decompress(packed, bucket.tree("back"), scheduler=cluster.client))[0] == 10
    assert bucket.contents("back/") == jpegs and bucket.contents("photos/") == files

    broken = {"1/1.jpg.jpak": b"", "2/2.jpg.jpak": b"other"}
    bucket.fill("packed/", broken)
    outcomes = []
    summary = compress(source, packed, scheduler=cluster.client, report=outcomes.append)
    assert counts(summary) == (0, 8, 2, 2)
    assert all("already exists" in outcome.error for outcome in outcomes if outcome.error)
    assert broken.items() < bucket.contents("packed/").items()


def test_a_file_costs_the_requests_that_the_manual_counts(cluster, bucket, caplog):
    bucket.fill("photos/", photos(3))
    with caplog.at_level("INFO", "werkzeug"):
        caplog.clear()
        compress(bucket.tree("photos"), bucket.tree("packed"), scheduler=cluster.client)
    requests = re.findall(rf"(GET|PUT|HEAD|POST|DELETE) /{bucket.name}(.)", caplog.text)
    each = {("GET", "/"): 5 * 3, ("HEAD", "/"): 3, ("PUT", "/"): 3}
    assert Counter(requests) == each | {("GET", "?"): 2}


def test_a_listing_of_several_pages_is_followed(cluster, bucket, photo, monkeypatch):
    monkeypatch.setenv("MOTO_S3_DEFAULT_MAX_KEYS", "4")
    bucket.fill("", photos(10))
    summary = compress(bucket.tree(""), bucket.tree("packed"), scheduler=cluster.client)
    assert counts(summary) == (10, 0, 0, 0)


def test_a_key_cannot_lead_out_of_the_destination(cluster, bucket, photo, tmp_path, caplog):
    bucket.fill("photos/", {"../a.jpg": photo})
    assert compress(bucket.tree("photos"), tmp_path / "out", scheduler=cluster.client).failed == 1
    assert "leads out" in caplog.text and contents(tmp_path) == {}


def test_a_wrong_source_or_destination_is_not_taken_for_an_empty_one(cluster, bucket, tmp_path):
    missing = Tree("s3://missing/photos", **bucket.options)
    for source in bucket.tree("misspelt"), missing:
        with pytest.raises(FileNotFoundError):
            compress(source, tmp_path, scheduler=cluster.client)
    assert compress(fill(tmp_path, photos(2)), missing, scheduler=cluster.client).failed == 2


def test_the_command_takes_options_for_the_file_system(cluster, bucket, tmp_path):
    options = [f"--destination-option={key}={value}" for key, value in bucket.options.items()]
    source, url = fill(tmp_path, photos(1)), f"s3://{bucket.name}"
    run = run_command("compress", source, url, "--scheduler", cluster.address, "--json", *options)
    assert (run.returncode, json.loads(run.stdout)["output"]) == (0, f"{url}/0/0.jpg.jpak")
    assert jpak.decompress(bucket.contents("")["0/0.jpg.jpak"]) == photos(1)["0/0.jpg"]
