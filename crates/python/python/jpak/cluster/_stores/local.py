"""A folder on a local or mounted drive."""

import contextlib
import os
import shutil
from collections.abc import Iterator

from .._attributes import Attributes, those_set
from .base import File, Other, Store


class Local(Store):
    def attributes(self, name: str) -> Attributes:
        path, keys = self.path(name), []
        # Not every system, nor every drive, has them.
        with contextlib.suppress(AttributeError, OSError):
            keys = os.listxattr(path)
        values = {key: os.getxattr(path, key) for key in keys if key.startswith("user.")}
        return those_set({"extended attributes": values})

    def _list(self, folder: str) -> Iterator[File | Other]:
        with os.scandir(self.path(folder)) as entries:
            for entry in entries:
                name = folder + entry.name
                try:
                    if entry.is_dir(follow_symlinks=False):
                        yield from self.walk(name + "/")
                    elif entry.is_file(follow_symlinks=False):
                        yield File(name, entry.stat().st_size)
                    else:
                        yield Other(name)
                except FileNotFoundError:
                    pass  # Such as the temporary file of a worker that writes beside its input.
                except OSError as error:
                    yield Other(name, error)

    def write_like(self, name: str, data: bytes, like: str) -> None:
        """The file gets the time and mode of the local file `like`."""
        self.write(name, data, {"like": like})

    def _put(self, name: str, data: bytes, attributes: Attributes) -> None:
        like = attributes.get("like")
        mode = 0o600 if like else 0o666
        opener = lambda path, flags: os.open(path, flags, mode)  # noqa: E731
        with open(self.path(name), "xb", opener=opener) as file:
            file.write(data)
            file.flush()
            if like:
                # Not every file system has times and modes to set.
                with contextlib.suppress(OSError):
                    shutil.copystat(like, self.path(name))
            os.fsync(file.fileno())

    def _rename(self, old: str, new: str, data: bytes) -> None:
        temporary, path = self.path(old), self.path(new)
        try:
            # Unlike renaming, this cannot replace a file.
            os.link(temporary, path)
        except OSError:
            if os.path.lexists(path):
                raise FileExistsError(f"{path} already exists") from None
            os.rename(temporary, path)
        # Windows and some network file systems cannot sync a folder.
        with contextlib.suppress(OSError):
            folder = os.open(os.path.dirname(path), os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
