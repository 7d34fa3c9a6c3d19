"""Azure Blob Storage. adlfs passes on few attributes, so they go through its client instead."""

from typing import Any

from fsspec.asyn import sync

from .._attributes import HEADERS, METADATA, TAGS, Attributes, Unreadable, those_set
from .base import ObjectStore

_TIER, _SCOPE = "Azure access tier", "Azure encryption scope"
_SETTINGS = {name: name.replace(" ", "_") for name in HEADERS}
# adlfs puts this on each blob that it writes.
_MARK = {"is_directory": "false"}


class Azure(ObjectStore):
    def _call(self, method: str, name: str, **arguments: object) -> Any:  # noqa: ANN401
        container, _, blob = self.path(name).partition("/")

        async def call() -> object:
            async with self.fs.service_client.get_blob_client(container, blob) as client:
                return await getattr(client, method)(**arguments)

        return sync(self.fs.loop, call)

    def attributes(self, name: str) -> Attributes:
        from azure.core.exceptions import HttpResponseError

        blob = self._call("get_blob_properties", name)
        found = {header: blob.content_settings[key] for header, key in _SETTINGS.items()}
        found[METADATA] = {key: it for key, it in blob.metadata.items() if key not in _MARK}
        found[_TIER] = not blob.blob_tier_inferred and blob.blob_tier
        found[_SCOPE] = blob.encryption_scope
        # A lock cannot be undone, so it is only compared.
        found["Azure legal hold"] = blob.has_legal_hold
        found["Azure immutability policy"] = blob.immutability_policy.policy_mode
        try:
            found[TAGS] = blob.tag_count and self._call("get_blob_tags", name)
        except HttpResponseError as error:
            if error.status_code != 403:
                raise
            found[TAGS] = Unreadable("permission is denied")
        return those_set(found)

    def _put(self, name: str, data: bytes, attributes: Attributes) -> None:
        from azure.core.exceptions import HttpResponseError
        from azure.storage.blob import ContentSettings, StandardBlobTier

        settings = {key: attributes.get(header) for header, key in _SETTINGS.items()}
        needed = {
            "data": data,
            "content_settings": ContentSettings(**settings),
            "encryption_scope": attributes.get(_SCOPE),
        }
        # A blob in the archive tier could not be read back.
        tier = attributes.get(_TIER) in ("Hot", "Cool", "Cold")
        wished = {
            "metadata": attributes.get(METADATA, {}) | _MARK,
            "tags": attributes.get(TAGS),
            "standard_blob_tier": StandardBlobTier(attributes[_TIER]) if tier else None,
        }
        try:
            self._call("upload_blob", name, **needed, **wished)
        except HttpResponseError as error:
            # A role may lack the right to tags, and Azure takes fewer names than other stores do.
            if error.status_code not in (400, 403):
                raise
            self._call("upload_blob", name, **needed, metadata=_MARK)
