"""Azure Blob Storage, through adlfs."""

from .._attributes import HEADERS, METADATA, TAGS, Attributes, Unreadable, those_set
from .base import ObjectStore


class Azure(ObjectStore):
    """Its attributes are compared, so that a loss is reported, but none is written."""

    def attributes(self, name: str) -> Attributes:
        details = self.fs.info(self.path(name), refresh=True)
        settings = details.get("content_settings") or {}
        found = {header: settings.get(header.replace(" ", "_")) for header in HEADERS}
        # adlfs puts this on each blob that it writes.
        metadata = (details.get("metadata") or {}).items()
        found[METADATA] = {key: value for key, value in metadata if key != "is_directory"}
        if details.get("tag_count"):
            found[TAGS] = details.get("tags") or Unreadable("adlfs gives only their number")
        return those_set(found)
