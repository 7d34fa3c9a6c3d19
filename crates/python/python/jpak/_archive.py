"""Archives and dictionaries."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, Self

from . import _native
from ._common import DEFAULT_LIMITS, BytesLike, Limits, as_bytes
from ._errors import DictionaryError, LimitError

METHODS: tuple[str, ...] = tuple(_native.METHODS)


class Dictionary:
    """What the files of a collection share. `bytes(dictionary)` is its file.

    An archive that it has made smaller cannot be restored without it.
    """

    def __init__(self, data: BytesLike) -> None:
        """Reads the file of a dictionary, or raises `DictionaryError`."""
        self._native = _native.Dictionary(as_bytes(data))

    @classmethod
    def train(cls, jpegs: Iterable[BytesLike]) -> Self:
        """Learns from the contents of some JPEGs, as `jpak train` does."""
        return cls(_native.Dictionary.train(map(as_bytes, jpegs)))

    @property
    def id(self) -> str:
        """The 16 hexadecimal digits by which archives name it."""
        return self._native.id()

    def __bytes__(self) -> bytes:
        return self._native.data()

    def __reduce__(self) -> tuple[type[Self], tuple[bytes]]:
        return type(self), (bytes(self),)

    def __repr__(self) -> str:
        return f"<jpak.Dictionary {self.id}>"


@dataclass(frozen=True)
class ArchiveInfo:
    """What an archive holds."""

    method: str
    """One of `METHODS`, or "stored" if the file went through a general compressor."""
    reason: str | None
    """Why it was stored."""
    original_bytes: int
    dictionary: str | None
    """The id of the dictionary that it needs."""
    reason_code: str | None = field(default=None, compare=False)
    """A word for `reason` that is the same in every release, such as "not_jpeg"."""
    width: int | None = field(default=None, compare=False)
    """Of the main picture, as it is stored, if the original is a JPEG."""
    height: int | None = field(default=None, compare=False)
    date: str | None = field(default=None, compare=False)
    """When the photo was taken, by the camera's clock: "2024-06-30T18:05:59"."""
    camera: str | None = field(default=None, compare=False)
    pictures: int | None = field(default=None, compare=False)
    """The JPEGs that were found, if the original was searched for them."""


def compress(
    data: BytesLike,
    *,
    method: str | None = None,
    any: bool = False,
    dictionary: Dictionary | None = None,
    verify: bool = True,
    recovery: float | Literal["standard"] = 0,
    limits: Limits = DEFAULT_LIMITS,
    threads: int | None = None,
) -> bytes:
    """Makes an archive. What cannot be modelled as a picture is stored, and `info` says why.

    Args:
        data: The contents of a JPEG, or with `any`, of any file.
        method: From the quickest to the smallest: "dict", "fast", "balanced" (the default), "best".
        any: Whether to look for JPEGs inside a file of any kind, such as a PDF, a ZIP or a video.
        dictionary: Used if it makes the archive smaller.
        verify: Whether to restore the archive and compare it with `data`.
        recovery: The per cent of recovery data to add, for `repair`. "standard" is 0.4 to 1, and
            suits an archive that will be the only copy.
        limits: A picture beyond them is stored. Too long a file raises `LimitError`.
        threads: The default is a pool that all calls share, with one for each core. The archive
            does not depend on it.
    """
    native = dictionary._native if dictionary else None
    safety = (verify, None if recovery == "standard" else recovery)
    return _native.compress(as_bytes(data), (method, any), native, safety, limits, threads)


def repair(
    archive: BytesLike,
    *,
    dictionary: Dictionary | None = None,
    limits: Limits = DEFAULT_LIMITS,
    threads: int | None = None,
) -> bytes:
    """Gives a damaged archive as it was written, once the original's checksum has proved it.

    An intact one comes back as it is. One that is beyond repair raises what `decompress` would.
    """
    native = dictionary._native if dictionary else None
    return _native.repair(as_bytes(archive), native, limits, threads)


def decompress(
    archive: BytesLike,
    *,
    dictionary: Dictionary | None = None,
    limits: Limits = DEFAULT_LIMITS,
    threads: int | None = None,
) -> bytes:
    """Restores the original bytes, and checks them against the archive's checksum.

    Raises:
        FormatError, DamagedError, NewerVersionError, DictionaryError, LimitError
    """
    native = dictionary._native if dictionary else None
    return _native.decompress(as_bytes(archive), native, limits, threads)


def info(archive: BytesLike, *, dictionary: Dictionary | None = None) -> ArchiveInfo:
    """Checks an archive against its own checksum and describes it, without restoring it.

    If it needs a `dictionary`, the photo's size, date and camera may be `None` without that.

    Raises:
        FormatError, DamagedError, NewerVersionError
    """
    archive = as_bytes(archive)
    found, pictures = _native.info(archive)
    try:
        native = dictionary._native if dictionary else None
        original = _native.Original(archive, native, DEFAULT_LIMITS)
        return ArchiveInfo(*found, *original.photo(), pictures=pictures)
    except (DictionaryError, LimitError):
        return ArchiveInfo(*found, pictures=pictures)
