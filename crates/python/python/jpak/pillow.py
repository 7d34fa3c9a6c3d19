"""Importing this module lets Pillow open and save `.jpak` files.

    import jpak.pillow
    image = PIL.Image.open("photo.jpg.jpak")

The result is Pillow's own image of the original JPEG, so its pixels, metadata, frames and `draft`
are those of that file, and its `format` is "JPEG". The picture is restored only when its pixels
are wanted.
"""

import io
from functools import partial
from typing import IO, cast

from PIL import Image, ImageFile, JpegImagePlugin

from . import Dictionary, Error, LimitError, Limits, _family, _native, compress, info
from ._lazy import LazyOriginal

__all__ = ["add_dictionary"]

_FORMAT = "JPAK"


def add_dictionary(dictionary: Dictionary) -> None:
    """Lets `Image.open` read the archives that need this dictionary.

    That holds here, and in the workers that this process starts or has started through
    `multiprocessing`, by any start method. They too must import this module.
    """
    _family.add(dictionary)


def _as_pillows(error: Exception) -> Exception:
    """What Pillow's callers catch."""
    kind = Image.DecompressionBombError if isinstance(error, LimitError) else OSError
    return kind(str(error))


def _open(file: IO[bytes], filename: str | bytes) -> ImageFile.ImageFile:
    archive = file.read()
    # Pillow refuses twice its limit too.
    most = Image.MAX_IMAGE_PIXELS
    limits = Limits(max_pixels=2**64 - 1 if most is None else int(2 * most))
    try:
        found = info(archive)
    except Error as error:
        raise _as_pillows(error) from error
    dictionary = _family.find(found.dictionary) if found.dictionary else None
    jpeg = LazyOriginal(archive, found.original_bytes, dictionary, limits, _as_pillows)
    is_too_large = (found.width or 0) * (found.height or 0) > limits.max_pixels
    if is_too_large or (found.dictionary and not dictionary):
        # This says why, now rather than when the pixels are wanted.
        jpeg.whole()
    image = JpegImagePlugin.jpeg_factory(cast("IO[bytes]", jpeg), filename)
    # A file with a name is one that Pillow opened, and it expects the image to close that.
    if filename:
        file.close()
    return image


def _save(inner_format: str, image: Image.Image, file: IO[bytes], _filename: str | bytes) -> None:
    options = dict(image.encoderinfo)
    if options.get("append"):
        # Pillow has opened the old file without emptying it.
        raise ValueError("an archive cannot be appended to; use append_images")
    method, dictionary = options.pop("method", None), options.pop("dictionary", None)
    jpeg = io.BytesIO()
    image.save(jpeg, inner_format, save_all=inner_format == "MPO", **options)
    file.write(compress(jpeg.getvalue(), method=method, dictionary=dictionary))


Image.register_open(_FORMAT, _open, lambda start: _native.kind(start) == "archive")
Image.register_save(_FORMAT, partial(_save, "JPEG"))
# Of a single frame, the MPO writer makes a plain JPEG.
Image.register_save_all(_FORMAT, partial(_save, "MPO"))
Image.register_extension(_FORMAT, ".jpak")
