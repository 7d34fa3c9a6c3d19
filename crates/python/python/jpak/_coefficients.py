"""DCT coefficients as numpy arrays."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._archive import Dictionary
from ._common import DEFAULT_LIMITS, BytesLike, Limits, as_bytes


@dataclass(frozen=True, eq=False)
class Component:
    """One colour component. `blocks * quantization` is the DCT of its samples, centred on zero."""

    blocks: NDArray[np.int16]
    """Indexed by block row, block column, vertical frequency and horizontal frequency."""
    quantization: NDArray[np.uint16]
    """The quantiser's 8 by 8 steps."""
    sampling: tuple[int, int]
    """The sampling factors, across and down."""


@dataclass(frozen=True, eq=False)
class Coefficients:
    """A picture as its JPEG holds it. The EXIF orientation is not applied."""

    width: int
    height: int
    precision: int
    """Bits in a sample: 8 or 12."""
    color: str
    """One of "gray", "ycbcr", "rgb", "cmyk", "ycck" and "unknown"."""
    components: tuple[Component, ...]
    warning: str | None
    """What is wrong with the file. Blocks that it lacks are zero."""


def coefficients(
    data: BytesLike,
    *,
    dictionary: Dictionary | None = None,
    limits: Limits = DEFAULT_LIMITS,
    threads: int | None = None,
) -> Coefficients:
    """Reads the quantised DCT coefficients of a JPEG, or of the JPEG in an archive.

    Raises:
        FormatError: There is no picture, or it is lossless or hierarchical.
        Error: As `decompress`.
    """
    native = dictionary._native if dictionary else None
    picture = _native.coefficients(as_bytes(data), native, limits, threads)
    size, precision, color, planes, warning = picture
    components = tuple(
        Component(
            np.frombuffer(blocks, np.int16).reshape(*shape, 8, 8),
            np.array(steps, np.uint16).reshape(8, 8),
            sampling,
        )
        for blocks, shape, steps, sampling in planes
    )
    return Coefficients(*size, precision, color, components, warning)
