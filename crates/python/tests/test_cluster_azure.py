"""Azure's emulator needs Node, so a stand-in for the SDK's blob client keeps files in memory."""

import contextlib

import pytest
from azure.core.exceptions import HttpResponseError
from azure.storage.blob import BlobProperties, ContentSettings
from fsspec.asyn import get_loop
from fsspec.implementations.memory import MemoryFileSystem

from jpak.cluster._attributes import losses
from jpak.cluster._stores import Content
from jpak.cluster._stores.azure import Azure

WANTED = {
    "content type": "image/jpeg",
    "cache control": "max-age=60",
    "user metadata": {"camera": "X100"},
    "tags": {"trip": "Rome"},
    "Azure access tier": "Cool",
    "Azure encryption scope": "the-scope",
}


class Account(MemoryFileSystem):
    """Of one blob."""

    cachable = False

    def __init__(self, takes_tags):
        super().__init__()
        self.loop, self.service_client, self.takes_tags = get_loop(), self, takes_tags

    def get_blob_client(self, container, blob):
        self.path = f"{container}/{blob}"
        return contextlib.nullcontext(self)

    async def upload_blob(self, data, tags=None, standard_blob_tier=None, **rest):
        if tags and not self.takes_tags:
            refusal = HttpResponseError()
            refusal.status_code = 403
            raise refusal
        assert isinstance(rest["content_settings"], ContentSettings)
        self.pipe_file(self.path, data)
        self.blob, self.tags = BlobProperties(), tags
        self.blob.update(rest | {"blob_tier": standard_blob_tier, "tag_count": len(tags or ())})

    async def get_blob_properties(self):
        return self.blob

    async def get_blob_tags(self):
        return self.tags


@pytest.mark.parametrize(
    ("takes_tags", "lost"),
    [(True, ()), (False, ("the output lacks its user metadata, tags, Azure access tier",))],
)
def test_a_blob_gets_its_attributes_or_their_loss_shows(takes_tags, lost):
    store = Azure(Account(takes_tags), "box/", "az://box/")
    store.write("a", b"data", WANTED, Content(b""))
    assert losses(WANTED, store.attributes("a")) == lost
