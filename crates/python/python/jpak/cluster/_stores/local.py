"""A folder on a local or mounted drive, through the code that the `jpak` command uses."""

import contextlib
import os
from collections.abc import Iterator

from ... import _native
from .._attributes import Attributes, those_set
from .base import Content, File, Other, Store


class Local(Store):
    def load(self, file: File, most: int) -> Content:
        original = _native.Input(self.path(file.name), most)
        return Content(original.data(), original)

    def size(self, name: str) -> int | None:
        """A pipe is not opened, as that would wait for ever."""
        path = self.path(name)
        if not os.path.lexists(path):
            return None
        return os.path.getsize(path) if os.path.isfile(path) else 0

    def attributes(self, name: str) -> Attributes:
        path, keys = self.path(name), []
        # Not every system, nor every drive, has them.
        with contextlib.suppress(AttributeError, OSError):
            keys = os.listxattr(path)
        values = {key: os.getxattr(path, key) for key in keys if key.startswith("user.")}
        return those_set({"extended attributes": values})

    def check_folder(self) -> None:
        os.scandir(self.prefix).close()

    def walk(self, *, tidies: bool = False, avoided: str = "") -> Iterator[File | Other]:
        entries = _native.Walk(self.prefix, tidies, self.path(avoided) if avoided else None)
        for below, size, error in entries:
            name = below.replace(os.sep, "/")
            yield Other(name, error) if size is None else File(name, size)

    def write(self, name: str, data: bytes, attributes: Attributes, like: Content) -> None:
        _native.write_file(self.path(name), data, like.original)
        self._check(name, data)

    def tidy(self, name: str) -> None:
        _native.tidy(self.path(name))

    def is_gone(self, name: str) -> bool:
        """Whether a file is missing, even once it is brought back from an unfinished removal."""
        _native.recover(self.path(name))
        return not os.path.lexists(self.path(name))
