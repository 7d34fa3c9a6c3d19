"""A folder on some file system."""

import os
from typing import TypeAlias

from ._stores import Store, open_store


class Tree:
    """A folder's URL, with options for its fsspec file system.

        Tree("s3://photos/2024", endpoint_url="https://storage.example.com")

    The options travel to the workers, so prefer to give credentials in their environment.
    """

    def __init__(self, url: str | os.PathLike[str], **options: object) -> None:
        self._store = open_store(url, options)

    def __repr__(self) -> str:
        return f"Tree({self._store.url('')!r})"


Place: TypeAlias = str | os.PathLike[str] | Tree


def stores(source: Place, destination: Place | None) -> tuple[Store, Store]:
    places = source, source if destination is None else destination
    first, second = (place if isinstance(place, Tree) else Tree(place) for place in places)
    return first._store, second._store
