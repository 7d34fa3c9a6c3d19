"""Amazon S3, and the stores that speak its protocol."""

import base64
import contextlib
import hashlib
from collections.abc import Callable, Iterator
from email.utils import parsedate_to_datetime
from functools import cached_property
from typing import Any
from urllib.parse import quote, urlencode

from ..._errors import FileError
from .._attributes import HEADERS, METADATA, TAGS, Attributes, Unreadable, those_set
from .base import Content, File, ObjectStore, Other

_CLASS, _ENCRYPTION, _ACL = "S3 storage class", "S3 encryption", "S3 ACL"
_EXPIRES, _LOCK = "Expires header", "S3 object lock"
# These have one name in the answer to HEAD and among the arguments of PUT.
_PLAIN = {name: name.title().replace(" ", "") for name in HEADERS} | {
    METADATA: "Metadata",
    _CLASS: "StorageClass",
    "S3 redirect": "WebsiteRedirectLocation",
}
_ENCRYPTING = ("ServerSideEncryption", "SSEKMSKeyId", "BucketKeyEnabled", "SSECustomerAlgorithm")
_GRANTS = {
    "FULL_CONTROL": "GrantFullControl",
    "READ": "GrantRead",
    "READ_ACP": "GrantReadACP",
    "WRITE_ACP": "GrantWriteACP",
}
_GRANTEES = {"ID": "id", "URI": "uri", "EmailAddress": "emailAddress"}
# The keys of `s3_additional_kwargs` that take the place of each attribute.
_SETTINGS = {name: (key,) for name, key in _PLAIN.items()} | {
    TAGS: ("Tagging",),
    _EXPIRES: ("Expires",),
    _ENCRYPTION: _ENCRYPTING,
    _ACL: ("ACL", *_GRANTS.values()),
}
# A bucket or a role may refuse these. An upload without its encryption is never tried.
_DISPENSABLE = (_ACL, TAGS, _CLASS)
# These cannot be read until they have been restored.
_COLD = ("GLACIER", "DEEP_ARCHIVE")


class S3(ObjectStore):
    def path(self, name: str) -> str:
        if "?versionId=" in name:
            raise FileError("s3fs takes its name for a version of another object", "bad_name")
        return super().path(name)

    def _call(self, method: str, name: str, **arguments: object) -> Any:  # noqa: ANN401
        bucket, _, key = self.path(name).partition("/")
        return self.fs.call_s3(method, Bucket=bucket, Key=key, **self.fs.req_kw, **arguments)

    def read(self, name: str, most: int) -> bytes:
        try:
            return super().read(name, most)
        except OSError as error:
            if _answer(error)[1] == "InvalidObjectState":
                message = f"{self.url(name)} is in cold storage; restore it first"
                raise FileError(message, "cold_storage") from error
            raise

    def _list(self, folder: str) -> Iterator[File | Other]:
        """Page by page, since one prefix may hold a billion objects and `ls` gives them at once."""
        bucket, _, root = self.prefix.partition("/")
        request = {"Bucket": bucket, "Prefix": root + folder, **self.fs.req_kw}
        while True:
            page = self.fs.call_s3("list_objects_v2", **request)
            for entry in page.get("Contents", ()):
                if entry["Size"] or not entry["Key"].endswith("/"):
                    yield File(entry["Key"].removeprefix(root), entry["Size"])
            if not page["IsTruncated"]:
                return
            request["ContinuationToken"] = page["NextContinuationToken"]

    def attributes(self, name: str) -> Attributes:
        head = self._call("head_object", name)
        found = {attribute: head.get(key) for attribute, key in _PLAIN.items()}
        if found[_CLASS] == "STANDARD":
            del found[_CLASS]
        if head.get("MissingMeta"):
            found["other user metadata"] = Unreadable("S3 cannot send it as headers")
        found[_EXPIRES] = _date(head["ResponseMetadata"]["HTTPHeaders"].get("expires"))
        found[_ENCRYPTION] = {key: head[key] for key in _ENCRYPTING if head.get(key)}
        # A lock cannot be undone, so it is only compared.
        is_held = head.get("ObjectLockLegalHoldStatus") == "ON"
        found[_LOCK] = those_set({"mode": head.get("ObjectLockMode"), "hold": is_held})
        found[TAGS] = self._ask("get_object_tagging", name, _tags)
        found[_ACL] = self._ask("get_object_acl", name, _grants)
        return those_set(found)

    def _ask(self, method: str, name: str, parse: Callable[[Any], object]) -> object:
        try:
            return parse(self._call(method, name))
        except OSError as error:
            status, code = _answer(error)
            if status in (405, 501):
                return None  # This store has no such thing.
            if status in (400, 403):
                return Unreadable(code)
            raise

    def to_carry(self, attributes: Attributes) -> Attributes:
        given = self.fs.s3_additional_kwargs.keys()
        left = {name: it for name, it in attributes.items() if not given & _SETTINGS.get(name, ())}
        # To ask for S3's least encryption would set aside a bucket's own key.
        if left.get(_ENCRYPTION) == {"ServerSideEncryption": "AES256"} and self._may_have_a_key:
            del left[_ENCRYPTION]
        return left

    @cached_property
    def _may_have_a_key(self) -> bool:
        try:
            answer = self.fs.call_s3("get_bucket_encryption", Bucket=self.prefix.partition("/")[0])
        except OSError as error:
            return _answer(error)[0] == 403
        rules = answer["ServerSideEncryptionConfiguration"]["Rules"]
        defaults = (rule.get("ApplyServerSideEncryptionByDefault", {}) for rule in rules)
        return any("kms" in default.get("SSEAlgorithm", "") for default in defaults)

    def write(self, name: str, data: bytes, attributes: Attributes, like: Content) -> None:
        left = dict(attributes)
        while True:
            try:
                return self._write_with(name, data, _arguments(left))
            except _RefusedError as refusal:
                dropped = next((it for it in _DISPENSABLE if it in left), None)
                if dropped is None:
                    hint = f" (it was sent with the input's {_ENCRYPTION})" * (_ENCRYPTION in left)
                    raise OSError(f"cannot write {self.url(name)}: {refusal}{hint}") from refusal
                del left[dropped]

    def _write_with(self, name: str, data: bytes, arguments: dict[str, Any]) -> None:
        is_cold = (self.fs.s3_additional_kwargs | arguments).get("StorageClass") in _COLD
        try:
            if is_cold:
                # It cannot be read back, so S3 is made to check it. That takes a single PUT.
                digest = base64.b64encode(hashlib.md5(data, usedforsecurity=False).digest())
                self._call("put_object", name, Body=data, ContentMD5=digest.decode(), **arguments)
            else:
                self.fs.pipe_file(self.path(name), data, **arguments)
        except OSError as error:
            if _answer(error)[0] in (400, 403, 501):
                raise _RefusedError(error) from error
            raise
        if not is_cold:
            self._check(name, data)


class _RefusedError(Exception):
    """S3 has turned an upload down, and has written nothing."""


def _arguments(attributes: Attributes) -> dict[str, Any]:
    arguments = {key: attributes[name] for name, key in _PLAIN.items() if name in attributes}
    if TAGS in attributes:
        arguments["Tagging"] = urlencode(attributes[TAGS], quote_via=quote)
    if not isinstance(attributes.get(_EXPIRES, ""), str):
        arguments["Expires"] = attributes[_EXPIRES]
    for permission, grantees in attributes.get(_ACL, {}).items():
        arguments[_GRANTS[permission]] = ", ".join(grantees)
    # Only the user has a customer's key.
    if "SSECustomerAlgorithm" not in (encryption := attributes.get(_ENCRYPTION, {})):
        arguments |= encryption
    return arguments


def _date(text: str | None) -> object:
    """The text itself if it is no date. S3 keeps any text, but its client sends only dates."""
    with contextlib.suppress(ValueError):
        return text and parsedate_to_datetime(text)
    return text


def _tags(answer: dict[str, Any]) -> dict[str, str]:
    return {tag["Key"]: tag["Value"] for tag in answer["TagSet"]}


def _grants(answer: dict[str, Any]) -> dict[str, list[str]] | None:
    """The grantees of each permission, or `None` if the owner is the only one."""
    grants: dict[str, set[str]] = {}
    for grant in answer["Grants"]:
        grantee = grant["Grantee"]
        key = next((key for key in _GRANTEES if grantee.get(key)), None)
        if key and grant["Permission"] in _GRANTS:
            grants.setdefault(grant["Permission"], set()).add(f'{_GRANTEES[key]}="{grantee[key]}"')
    owner = f'id="{answer.get("Owner", {}).get("ID")}"'
    if all(grantees == {owner} for grantees in grants.values()):
        return None
    return {permission: sorted(grantees) for permission, grantees in grants.items()}


def _answer(error: OSError) -> tuple[int | None, str]:
    """The HTTP status and S3's code, from the botocore error that s3fs has wrapped."""
    response = getattr(error.__cause__, "response", None) or {}
    status = response.get("ResponseMetadata", {}).get("HTTPStatusCode")
    return status, response.get("Error", {}).get("Code", "")
