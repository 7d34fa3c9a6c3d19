"""Shrinks JPEGs, and gives back the exact bytes.

    archive = jpak.compress(jpeg)
    assert jpak.decompress(archive) == jpeg

`jpak.pillow` lets Pillow open archives, and `jpak.cluster` converts whole trees on Dask.
"""

from . import _native
from ._archive import METHODS, ArchiveInfo, Dictionary, compress, decompress, info, repair
from ._coefficients import Coefficients, Component, coefficients
from ._common import Limits
from ._errors import (
    DamagedError,
    DictionaryError,
    Error,
    FormatError,
    InvalidKeyError,
    JoinError,
    LimitError,
    NewerVersionError,
    VerificationError,
    WrongKeyError,
)
from ._share import Approximation, Crop, KeyPair, Shared, generate_key, join, split

__version__: str = _native.VERSION

__all__ = [
    "METHODS",
    "Approximation",
    "ArchiveInfo",
    "Coefficients",
    "Component",
    "Crop",
    "DamagedError",
    "Dictionary",
    "DictionaryError",
    "Error",
    "FormatError",
    "InvalidKeyError",
    "JoinError",
    "KeyPair",
    "LimitError",
    "Limits",
    "NewerVersionError",
    "Shared",
    "VerificationError",
    "WrongKeyError",
    "coefficients",
    "compress",
    "decompress",
    "generate_key",
    "info",
    "join",
    "repair",
    "split",
]

# Tracebacks and pickles then name the public place, and the private modules are free to move.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
