"""Google Cloud Storage, through gcsfs."""

from typing import Any

from .._attributes import CONTENT_TYPE, HEADERS, METADATA, Attributes, those_set
from .base import ObjectStore

_KEY, _TIME = "GCS encryption key", "GCS custom time"
_FIELDS = {name: name[0] + name.title().replace(" ", "")[1:] for name in HEADERS} | {
    METADATA: "metadata",
    _TIME: "customTime",
    # gcsfs cannot set these in an upload, so they are only compared.
    "GCS storage class": "storageClass",
    "GCS retention": "retention",
    "GCS temporary hold": "temporaryHold",
    "GCS event-based hold": "eventBasedHold",
    "GCS customer's key": "customerEncryption",
}
_FIXED = {name: name.replace(" ", "_") for name in HEADERS if name != CONTENT_TYPE} | {
    _TIME: "custom_time"
}


class Gcs(ObjectStore):
    def attributes(self, name: str) -> Attributes:
        bucket, _, key = self.path(name).partition("/")
        fields = self.fs.call("GET", "b/{}/o/{}", bucket, key, projection="full", json_out=True)
        if fields.get("storageClass") == "STANDARD":
            del fields["storageClass"]
        found = {attribute: fields.get(field) for attribute, field in _FIELDS.items()}
        found[_KEY] = fields.get("kmsKeyName", "").partition("/cryptoKeyVersions/")[0]
        roles = {entry["entity"]: entry["role"] for entry in fields.get("acl", ())}
        roles.pop(fields.get("owner", {}).get("entity"), None)
        return those_set(found | {"GCS ACL": roles})

    def _put(self, name: str, data: bytes, attributes: Attributes) -> None:
        arguments: dict[str, Any] = {
            "content_type": attributes.get(CONTENT_TYPE),
            "metadata": attributes.get(METADATA),
            "kms_key_name": attributes.get(_KEY),
            "fixed_key_metadata": those_set(
                {key: attributes.get(it) for it, key in _FIXED.items()}
            ),
        }
        self.fs.pipe_file(self.path(name), data, **those_set(arguments))
