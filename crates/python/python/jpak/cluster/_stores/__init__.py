"""Reading, listing and writing, with one class for each kind of file system."""

import os
import re
from typing import Any

from fsspec.core import url_to_fs
from fsspec.implementations.cached import CachingFileSystem
from fsspec.implementations.dirfs import DirFileSystem
from fsspec.implementations.local import LocalFileSystem

from .azure import Azure
from .base import Content, File, Other, Store
from .ftp import Ftp
from .gcs import Gcs
from .local import Local
from .s3 import S3

__all__ = ["Content", "File", "Local", "Other", "Store", "open_store"]

_BY_PROTOCOL: dict[str, type[Store]] = {
    "file": Local,
    "ftp": Ftp,
    "s3": S3,
    "gs": Gcs,
    "gcs": Gcs,
    "abfs": Azure,
    "az": Azure,
}


def open_store(url: str | os.PathLike[str], options: dict[str, Any]) -> Store:
    text = os.fspath(url)
    if "::" in text and "://" not in text and not re.match(r"[a-z]+::", text):
        # fsspec would take this path for a chain of URLs.
        fs, root = LocalFileSystem(), LocalFileSystem._strip_protocol(text)
    else:
        # A cache of listings would grow with the tree, and hide what other workers have written.
        fs, root = url_to_fs(text, **{"use_listings_cache": False, **options})
    shown = None if "file" in _protocols(fs) else fs.unstrip_protocol(root.rstrip("/") + "/")
    # A wrapper hides what its store can do, and a cache would answer for it on reading back.
    while isinstance(fs, DirFileSystem | CachingFileSystem):
        if isinstance(fs, DirFileSystem):
            root = f"{fs.path.rstrip('/')}/{root.lstrip('/')}"
        fs, root = fs.fs, fs.fs._strip_protocol(root)
    kind = next((_BY_PROTOCOL[it] for it in _protocols(fs) if it in _BY_PROTOCOL), Store)
    return kind(fs, root.rstrip("/") + "/", shown)


def _protocols(fs: Any) -> tuple[str, ...]:  # noqa: ANN401
    return (fs.protocol,) if isinstance(fs.protocol, str) else tuple(fs.protocol)
