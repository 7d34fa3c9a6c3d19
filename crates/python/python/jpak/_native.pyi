from collections.abc import Iterable
from typing import Literal, Self, TypeAlias, final

from ._common import Limits

__all__ = [
    "MAX_BYTES",
    "MAX_MEMORY",
    "MAX_PIXELS",
    "METHODS",
    "VERSION",
    "Dictionary",
    "Input",
    "Original",
    "Walk",
    "archive_bytes",
    "coefficients",
    "compress",
    "decompress",
    "generate_key",
    "info",
    "is_archive_of",
    "is_worth_keeping",
    "join",
    "kind",
    "recover",
    "repair",
    "split",
    "tidy",
    "write_file",
]

_Pair: TypeAlias = tuple[int, int]
_Region: TypeAlias = tuple[int, int, int, int]
_Keys: TypeAlias = tuple[list[bytes], str | bytes | None]
_Component: TypeAlias = tuple[bytearray, _Pair, list[int], _Pair]

VERSION: str
METHODS: list[str]
MAX_BYTES: int
MAX_PIXELS: int
MAX_MEMORY: int

@final
class Original:
    def __new__(cls, archive: bytes, dictionary: Dictionary | None, limits: Limits) -> Self: ...
    def photo(self) -> tuple[int | None, int | None, str | None, str | None]: ...
    def read(self, offset: int, count: int) -> bytes: ...

@final
class Dictionary:
    def __new__(cls, data: bytes) -> Self: ...
    @staticmethod
    def train(jpegs: Iterable[bytes]) -> bytes: ...
    def id(self) -> str: ...
    def data(self) -> bytes: ...

@final
class Walk:
    def __new__(cls, root: str, tidies: bool, avoided: str | None) -> Self: ...
    def __iter__(self) -> Self: ...
    def __next__(self) -> tuple[str, int | None, OSError | None]: ...

@final
class Input:
    def __new__(cls, path: str, max_bytes: int) -> Self: ...
    def data(self) -> bytes: ...
    def check_removal(self, output: str) -> None: ...
    def remove(self, output: str, verified: bytes) -> None: ...

def write_file(path: str, data: bytes, like: Input | None) -> None: ...
def tidy(output: str) -> None: ...
def recover(source: str) -> None: ...
def compress(
    data: bytes,
    coding: tuple[str | None, bool],
    dictionary: Dictionary | None,
    safety: tuple[bool, float | None],
    limits: Limits,
    threads: int | None,
) -> bytes: ...
def decompress(
    archive: bytes, dictionary: Dictionary | None, limits: Limits, threads: int | None
) -> bytes: ...
def repair(
    archive: bytes, dictionary: Dictionary | None, limits: Limits, threads: int | None
) -> bytes: ...
def info(
    archive: bytes,
) -> tuple[tuple[str, str | None, int, str | None, str | None], int | None]: ...
def archive_bytes(limits: Limits) -> int: ...
def is_archive_of(archive: bytes, original: bytes) -> bool: ...
def is_worth_keeping(any: bool, original_bytes: int, archive_bytes: int) -> bool: ...
def kind(start: bytes) -> Literal["jpeg", "archive", "other"] | None: ...
def coefficients(
    data: bytes, dictionary: Dictionary | None, limits: Limits, threads: int | None
) -> tuple[_Pair, int, str, list[_Component], str | None]: ...
def generate_key(post_quantum: bool) -> tuple[str, str]: ...
def split(
    photo: bytes,
    keys: _Keys,
    scheme: tuple[str, int | None, int | None],
    detached: bool,
    limits: Limits,
    threads: int | None,
) -> tuple[bytes, bytes, str | None, list[str]]: ...
def join(
    parts: tuple[bytes | None, bytes | None],
    keys: _Keys,
    crop: _Region | None,
    exact: bool,
    limits: Limits,
    threads: int | None,
) -> (
    bytes
    | tuple[bytearray, _Pair, str, bytes | None, _Region | None, bool, str | None, bytes | None]
): ...
