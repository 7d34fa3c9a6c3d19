"""Any file system, through fsspec's common interface.

fsspec's own `mv`, `copy`, `rm`, `cat`, `get` and `put` take a name such as `Trip [2024]` for a
pattern. Only the calls for one file are used: `cp_file`, `rm_file`, `cat_file` and `pipe_file`.
"""

import contextlib
import hashlib
import os
import posixpath
import re
import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from fsspec import AbstractFileSystem

from ... import _native
from .._attributes import Attributes

_PART = re.compile(r"\.jpak-([0-9a-f]{16})-[0-9a-f]{16}\.part")


class File(NamedTuple):
    name: str
    size: int


class Other(NamedTuple):
    """A link, pipe or device, or with an `error`, something that cannot be looked at."""

    name: str
    error: Exception | None = None


class Content(NamedTuple):
    """A file that was read whole."""

    data: bytes
    original: _native.Input | None = None
    """For a local one: what it takes to make another like it, or to remove it."""


@dataclass
class Store:
    """A folder. A name is a path below it, with slashes."""

    fs: Any
    prefix: str
    """The folder's path in `fs`, with a last slash."""
    shown: str | None
    """Its URL likewise, unless it is a local path."""

    def path(self, name: str) -> str:
        return self.prefix + name

    def url(self, name: str) -> str:
        return (self.shown or self.prefix) + name

    def read(self, name: str, most: int) -> bytes:
        """Reads the start of a file. With a range, an object store is asked only once."""
        return bytes(self.fs.cat_file(self.path(name), start=0, end=most))

    def load(self, file: File, most: int) -> Content:
        """Reads a file that was listed with at most `most` bytes."""
        return Content(self.read(file.name, file.size + 1) if file.size else b"")

    def size(self, name: str) -> int | None:
        """Gives `None` if there is no such file."""
        try:
            # To say that an object is missing, `size` would list its prefix, which costs far more.
            self.read(name, 1)
        except FileNotFoundError:
            return None
        except OSError:
            pass  # An empty object has no first byte, and one in cold storage gives none.
        return int(self.fs.size(self.path(name)))

    def attributes(self, name: str) -> Attributes:
        return {}

    def to_carry(self, attributes: Attributes) -> Attributes:
        """Those of an input that its output should have: all that the store's settings leave."""
        return attributes

    def check_folder(self) -> None:
        """Raises unless the tree can be listed. An object store has no empty folders."""
        first = next(self.walk(), None)
        if isinstance(first, Other) and first.error and first.name == "":
            raise first.error
        if first is None and not self.fs.isdir(self.prefix):
            raise FileNotFoundError(f"there is no folder {self.url('')}")

    def walk(self, *, tidies: bool = False, avoided: str = "") -> Iterator[File | Other]:
        """Gives all that is in the tree, but for the folder `avoided`, which ends in a slash.

        A local tree can be tidied after killed runs on the way.
        """
        return (it for it in self._below("") if not (avoided and it.name.startswith(avoided)))

    def _below(self, folder: str) -> Iterator[File | Other]:
        """Gives all that is below `folder`, which is empty or ends in a slash."""
        try:
            yield from self._list(folder)
        # Each file system has exceptions of its own.
        except Exception as error:
            yield Other(folder, error)

    def _list(self, folder: str) -> Iterator[File | Other]:
        here = self.path(folder)
        for entry in self._entries(here.rstrip("/") or here):
            path = entry["name"].rstrip("/")
            name = folder + path.rpartition("/")[2]
            if path.strip("/") == here.strip("/"):
                continue  # Some object stores list a folder's own marker.
            if entry.get("islink") or entry["type"] not in ("file", "directory"):
                yield Other(name)
            elif entry["type"] == "directory":
                yield from self._below(name + "/")
            else:
                yield File(name, entry["size"])

    def _entries(self, path: str) -> list[dict[str, Any]]:
        return list(self.fs.ls(path, detail=True))

    def write(self, name: str, data: bytes, attributes: Attributes, like: Content) -> None:
        """Makes a file appear whole or not at all, and reads it back."""
        folder, base = posixpath.split(name)
        # The random part keeps apart two workers that Dask has given the same task.
        temporary = posixpath.join(folder, f".jpak-{_digest(base)}-{secrets.token_hex(8)}.part")
        self._make_folder(folder)
        try:
            self._put(temporary, data, attributes)
            self._check(temporary, data)
            self._rename(temporary, name, data)
        finally:
            self._discard(temporary)

    def _make_folder(self, folder: str) -> None:
        path = self.path(folder).rstrip("/") or self.prefix
        # Where `makedirs` looks and then makes, another worker may get in between at each level.
        for _ in range(path.count("/")):
            with contextlib.suppress(Exception):
                self.fs.makedirs(path, exist_ok=True)
                return
        self.fs.makedirs(path, exist_ok=True)

    def _put(self, name: str, data: bytes, attributes: Attributes) -> None:
        self.fs.pipe_file(self.path(name), data)

    def _check(self, name: str, data: bytes) -> None:
        if self.read(name, len(data) + 1) != data:
            raise OSError(f"{self.url(name)} does not read back as it was written")

    def _rename(self, old: str, new: str, data: bytes) -> None:
        if type(self.fs).mv is not AbstractFileSystem.mv:
            self.fs.mv(self.path(old), self.path(new))
            return
        try:
            self.fs.cp_file(self.path(old), self.path(new))
        except NotImplementedError:
            self._put(new, data, {})
        self._check(new, data)

    def _discard(self, temporary: str) -> None:
        """It may have been renamed, or never made. One that stays is tidied by a later run."""
        with contextlib.suppress(Exception):
            self.fs.rm_file(self.path(temporary))

    def tidy(self, name: str) -> None:
        """Removes what killed runs left on the way to an output, if that takes no listing."""

    def is_temporary(self, name: str) -> bool:
        return _PART.fullmatch(posixpath.basename(name)) is not None

    def remove_leftovers(self) -> None:
        """Removes the temporary files of killed workers: those whose output has since been made.

        Local folders have such files from version 0.1.0.
        """
        leftovers: dict[tuple[str, str], list[str]] = {}
        for entry in self.walk():
            folder, base = posixpath.split(entry.name)
            if match := _PART.fullmatch(base):
                leftovers.setdefault((folder, match[1]), []).append(entry.name)
        for entry in self.walk() if leftovers else ():
            folder, base = posixpath.split(entry.name)
            for name in leftovers.get((folder, _digest(base)), ()):
                self._discard(name)


class ObjectStore(Store):
    """An object appears only once its upload is complete, so it needs no temporary name."""

    def write(self, name: str, data: bytes, attributes: Attributes, like: Content) -> None:
        self._put(name, data, attributes)
        self._check(name, data)

    def remove_leftovers(self) -> None:
        pass


def _digest(base: str) -> str:
    """A hash, since the output's own name may already be as long as a name can be."""
    return hashlib.blake2b(os.fsencode(base), digest_size=8).hexdigest()
