"""An archive's original as a file that is restored only when it must be."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from . import _native
from ._archive import Dictionary, decompress
from ._common import BytesLike, Limits
from ._errors import Error

# No segment of a JPEG's header is this long.
_BULK = 1 << 16


class LazyOriginal(io.RawIOBase):
    """Short reads decode only what is under them. The first long one restores and checks it all."""

    def __init__(
        self,
        archive: bytes,
        length: int,
        dictionary: Dictionary | None,
        limits: Limits,
        translate: Callable[[Exception], Exception],
    ) -> None:
        self._length, self._position, self._translate = length, 0, translate
        self._restore = partial(decompress, archive, dictionary=dictionary, limits=limits)
        self._whole: bytes | None = None
        with self._translating():
            native = dictionary._native if dictionary else None
            self._ranges = _native.Original(archive, native, limits)

    @contextmanager
    def _translating(self) -> Iterator[None]:
        try:
            yield
        except Error as error:
            raise self._translate(error) from error

    def whole(self) -> bytes:
        if self._whole is None:
            with self._translating():
                self._whole = self._restore()
        return self._whole

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self._length)[whence])
        return self._position

    def readinto(self, buffer: BytesLike) -> int:
        view = memoryview(buffer).cast("B")
        if self._whole is None and len(view) < _BULK:
            with self._translating():
                found = self._ranges.read(self._position, len(view))
        else:
            found = self.whole()[self._position : self._position + len(view)]
        view[: len(found)] = found
        self._position += len(found)
        return len(found)
