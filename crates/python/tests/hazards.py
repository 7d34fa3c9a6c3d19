"""File systems that go wrong on cue. The workers import this module too."""

import os
import time
from pathlib import Path

from fsspec import AbstractFileSystem, register_implementation
from fsspec.implementations.local import LocalFileSystem


class Plain(LocalFileSystem):
    """The local disk, but taken for a file system that jpak knows nothing about."""

    protocol = "plain"

    @classmethod
    def _strip_protocol(cls, path):
        return super()._strip_protocol(str(path).removeprefix(f"{cls.protocol}://"))


class Stalling(Plain):
    """Stops for good half-way through its tenth write, in one process. `note` then names that."""

    protocol = "stalling"
    writes = 0

    def pipe_file(self, path, value, **options):
        Stalling.writes += 1
        note = Path(self.storage_options["note"])
        if Stalling.writes == 10 and not note.is_symlink():
            super().pipe_file(path, value[: len(value) // 2])
            try:
                note.symlink_to(str(os.getpid()))
                time.sleep(1000)
            except FileExistsError:
                pass
        super().pipe_file(path, value, **options)


class Lossy(Plain):
    protocol = "lossy"

    def pipe_file(self, path, value, **options):
        super().pipe_file(path, value[:-1], **options)


class Deadly(Plain):
    """Lists in order, and kills the process that reads `deadly.jpg`."""

    protocol = "deadly"

    def ls(self, path, **options):
        return sorted(super().ls(path, **options), key=lambda entry: entry["name"])

    def cat_file(self, path, **options):
        if path.endswith("deadly.jpg"):
            os._exit(1)
        return super().cat_file(path, **options)


class Copying(Plain):
    """Has no `mv` of its own, and so gets fsspec's, which takes names for patterns."""

    protocol = "copying"
    mv = AbstractFileSystem.mv
    rm = AbstractFileSystem.rm


class Bare(Copying):
    """Cannot copy either."""

    protocol = "bare"
    cp_file = AbstractFileSystem.cp_file


for kind in Plain, Stalling, Lossy, Deadly, Copying, Bare:
    register_implementation(kind.protocol, kind)
