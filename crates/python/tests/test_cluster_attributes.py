import json
import os
import socket
from datetime import UTC, datetime

import pytest
import requests
from botocore.exceptions import ClientError
from fsspec.asyn import sync_wrapper
from gcp_storage_emulator.server import create_server
from s3fs import S3FileSystem
from s3fs.errors import translate_boto_error

import jpak
from buckets import Bucket
from jpak.cluster import Tree, compress, decompress
from support import fill, photos, run_command

EVERYTHING = {
    "ContentType": "image/jpeg",
    "CacheControl": "max-age=60",
    "ContentDisposition": 'attachment; filename="a b.jpg"',
    "ContentEncoding": "identity",
    "ContentLanguage": "de",
    "Expires": datetime(2040, 1, 2, tzinfo=UTC),
    "WebsiteRedirectLocation": "/elsewhere",
    "Metadata": {"camera": "X100", "empty": ""},
    "Tagging": "trip=Rome%202024&a%2Bb=c%3Dd&flag=",
    "StorageClass": "STANDARD_IA",
    "ServerSideEncryption": "aws:kms",
    "SSEKMSKeyId": "the-key",
    "BucketKeyEnabled": True,
    "ACL": "public-read",
}
ONE = {"a.jpg": photos(1)["0/0.jpg"]}


@pytest.fixture
def run(threads):
    """Converts a tree of one file, and gives that file's outcome."""

    def run(source, destination, convert=compress, **options):
        outcomes = []
        convert(source, destination, scheduler=threads, report=outcomes.append, **options)
        (outcome,) = outcomes
        return outcome

    return run


@pytest.fixture
def refuse(monkeypatch):
    """Makes S3 answer with an error to a method, or only to its calls with some argument."""

    def refuse(refused, argument="Key", status=403, code="AccessDenied"):
        call = S3FileSystem._call_s3

        async def refusing(self, method, *others, **arguments):
            if method == refused and argument in arguments:
                answer = {"Error": {"Code": code}, "ResponseMetadata": {"HTTPStatusCode": status}}
                raise translate_boto_error(ClientError(answer, method))
            return await call(self, method, *others, **arguments)

        monkeypatch.setattr(S3FileSystem, "_call_s3", refusing)
        monkeypatch.setattr(S3FileSystem, "call_s3", sync_wrapper(refusing))

    return refuse


@pytest.mark.parametrize("parts", [False, True])
def test_those_of_s3_go_there_and_back(run, bucket, parts, monkeypatch, caplog):
    if parts:
        monkeypatch.setattr("moto.s3.models.S3_UPLOAD_PART_MIN_SIZE", 1)
        pipe = S3FileSystem._pipe_file

        async def small(*given, **more):
            return await pipe(*given, chunksize=1000, **more)

        monkeypatch.setattr(S3FileSystem, "_pipe_file", small)
        # A file system that fsspec has kept from another test would not have that method.
        bucket.options["default_block_size"] = 6 << 20
    # moto forgets these two in an upload of several parts.
    forgotten = ("BucketKeyEnabled", "WebsiteRedirectLocation") * parts
    bucket.fill(
        "photos/", ONE, **{key: it for key, it in EVERYTHING.items() if key not in forgotten}
    )
    with caplog.at_level("INFO", "werkzeug"):
        there = run(bucket.tree("photos"), bucket.tree("packed"), strict=True)
        back = run(bucket.tree("packed"), bucket.tree("back"), decompress, strict=True)
    assert (there.error, back.error, "partNumber=2" in caplog.text) == (None, None, parts)
    original = bucket.attributes("photos/a.jpg")
    assert len(original["tags"]) == 3 and len(original["grants"]) == 2
    assert bucket.attributes("packed/a.jpg.jpak") == bucket.attributes("back/a.jpg") == original
    assert bucket.contents("back/") == ONE


def test_the_destinations_settings_come_first(run, bucket):
    bucket.fill("photos/", ONE, **EVERYTHING)
    settings = {"StorageClass": "ONEZONE_IA", "ServerSideEncryption": "AES256", "ACL": "private"}
    assert run(bucket.tree("photos"), bucket.tree("packed", **settings)).warnings == ()
    found = bucket.attributes("packed/a.jpg.jpak")
    assert (found["StorageClass"], found["ServerSideEncryption"]) == ("ONEZONE_IA", "AES256")
    assert "SSEKMSKeyId" not in found and len(found["grants"]) == 1 and found["tags"]


def test_the_least_encryption_does_not_displace_a_buckets_key(run, bucket, endpoint):
    bucket.fill("photos/", ONE, ServerSideEncryption="AES256")
    keyed, default = Bucket(endpoint), {"SSEAlgorithm": "aws:kms", "KMSMasterKeyID": "the-key"}
    rules = {"Rules": [{"ApplyServerSideEncryptionByDefault": default}]}
    keyed.client.put_bucket_encryption(Bucket=keyed.name, ServerSideEncryptionConfiguration=rules)
    for destination, expected in (bucket, "AES256"), (keyed, "aws:kms"):
        assert run(bucket.tree("photos"), destination.tree("packed")).warnings == ()
        assert destination.attributes("packed/a.jpg.jpak")["ServerSideEncryption"] == expected


def test_an_object_in_glacier_is_named_and_once_restored_goes_back_there(run, bucket):
    bucket.fill("photos/", ONE, StorageClass="GLACIER")
    trees = bucket.tree("photos"), bucket.tree("packed")
    assert "a.jpg is in cold storage" in run(*trees).error
    thaw = {"Bucket": bucket.name, "RestoreRequest": {"Days": 1}}
    bucket.client.restore_object(Key="photos/a.jpg", **thaw)
    assert run(*trees, strict=True).status == "converted"
    assert "a.jpg.jpak is in cold storage" in run(*trees).error
    assert run(*trees, trust_existing=True).status == "already_done"
    bucket.client.restore_object(Key="packed/a.jpg.jpak", **thaw)
    assert bucket.attributes("packed/a.jpg.jpak")["StorageClass"] == "GLACIER"
    assert jpak.decompress(bucket.contents("packed/")["a.jpg.jpak"]) == ONE["a.jpg"]


@pytest.mark.parametrize(
    ("refusal", "warning"),
    [
        (["get_object_tagging"], "its tags cannot be read: AccessDenied"),
        (["get_object_acl"], "its S3 ACL cannot be read: AccessDenied"),
        (["put_object", "GrantRead", 400, "AccessControlListNotSupported"], "lacks its S3 ACL"),
        (["put_object", "Tagging"], "lacks its tags"),
        (["put_object", "StorageClass", 400, "InvalidStorageClass"], "S3 storage class"),
    ],
)
def test_what_cannot_be_read_or_written_is_a_warning(run, refuse, bucket, refusal, warning):
    bucket.fill("photos/", ONE, **EVERYTHING)
    refuse(*refusal)
    outcome = run(bucket.tree("photos"), bucket.tree("packed"))
    assert outcome.status == "converted" and warning in " ".join(outcome.warnings)
    assert bucket.attributes("packed/a.jpg.jpak")["SSEKMSKeyId"] == "the-key"
    assert warning in run(bucket.tree("photos"), bucket.tree("packed"), strict=True).error


def test_nothing_is_written_without_its_key(run, refuse, bucket):
    bucket.fill("photos/", ONE, **EVERYTHING)
    refuse("put_object", "SSEKMSKeyId", 400, "KMS.NotFoundException")
    assert "S3 encryption" in run(bucket.tree("photos"), bucket.tree("packed")).error
    assert bucket.contents("packed/") == {}


def test_a_store_without_tags_loses_none(run, refuse, bucket):
    bucket.fill("photos/", ONE)
    refuse("get_object_tagging", status=501, code="NotImplemented")
    assert run(bucket.tree("photos"), bucket.tree("packed"), strict=True).status == "converted"


def test_an_archive_that_was_made_without_them_is_found_out(run, bucket):
    bucket.fill("photos/", ONE, ContentType="image/jpeg", Tagging="a=b")
    bucket.fill("packed/", {"a.jpg.jpak": jpak.compress(ONE["a.jpg"])})
    outcome = run(bucket.tree("photos"), bucket.tree("packed"))
    assert outcome.status == "already_done"
    assert outcome.warnings == ("the output lacks its content type, tags",)


def test_the_command_warns_once_and_counts(cluster, bucket, tmp_path):
    bucket.fill("", photos(3), Metadata={"camera": "X100"})
    options = [f"--source-option={key}={value}" for key, value in bucket.options.items()]
    command = ["compress", f"s3://{bucket.name}", tmp_path, "--scheduler", cluster.address]
    run = run_command(*command, *options, "--json")
    warning, summary = run.stderr.splitlines()
    assert "lacks its user metadata" in warning and summary.endswith("3 with warnings")
    assert [len(json.loads(line)["warnings"]) for line in run.stdout.splitlines()] == [1, 1, 1]
    assert (run.returncode, run_command(*command, *options, "--strict").returncode) == (0, 1)


def test_extended_attributes_are_carried_or_missed(run, bucket, tmp_path):
    source = fill(tmp_path / "photos", ONE)
    os.setxattr(source / "a.jpg", "user.rating", b"5")
    assert run(source, tmp_path / "packed").warnings == ()
    assert os.getxattr(tmp_path / "packed/a.jpg.jpak", "user.rating") == b"5"
    assert run(source, bucket.tree("")).warnings == ("the output lacks its extended attributes",)


@pytest.fixture
def google():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with create_server("127.0.0.1", port, in_memory=True, default_bucket="b"):
        yield f"http://127.0.0.1:{port}"


def test_those_that_stores_share_pass_through_google(run, bucket, google):
    names = "ContentType", "CacheControl", "ContentDisposition", "ContentLanguage"
    shared = {name: EVERYTHING[name] for name in names} | {"Metadata": {"camera": "X100"}}
    bucket.fill("photos/", ONE, Tagging="a=b", **shared)
    packed = Tree("gs://b/packed", endpoint_url=google, token="anon", project="dummy")
    outcome = run(bucket.tree("photos"), packed)
    assert (outcome.error, outcome.warnings) == (None, ("the output lacks its tags",))
    found = requests.get(f"{google}/storage/v1/b/b/o/packed%2Fa.jpg.jpak").json()
    assert (found["cacheControl"], found["metadata"]) == ("max-age=60", {"camera": "X100"})
    assert run(packed, bucket.tree("back"), decompress).status == "converted"
    assert shared.items() <= bucket.attributes("back/a.jpg").items()
