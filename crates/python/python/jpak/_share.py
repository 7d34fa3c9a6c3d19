"""Private photo sharing."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._common import DEFAULT_LIMITS, BytesLike, Limits, as_bytes

_Text: TypeAlias = str | PathLike[str]
"""A str is the text itself, and a path names a file that holds it."""


@dataclass(frozen=True)
class KeyPair:
    """An age key."""

    recipient: str
    """The public half, to give to those who will send photos."""
    identity: str = field(repr=False)
    """The private half, as the text of a file that `jpak join -i` and `age` read."""


@dataclass(frozen=True)
class Shared:
    """A photo that is ready to be shared."""

    public: bytes = field(repr=False)
    """An ordinary JPEG."""
    secret: bytes = field(repr=False)
    """An age file. Unless it was detached, the public part carries it too."""
    warning: str | None
    """What is wrong with the photo. It comes back exactly all the same."""
    notes: tuple[str, ...] = ()
    """What else the sender should know, such as that a PNG was made a JPEG."""


class Crop(NamedTuple):
    """A part of a picture, in pixels before any resize."""

    left: int
    top: int
    width: int
    height: int


@dataclass(frozen=True, eq=False)
class Approximation:
    """The photo, recovered from a public part that a site has changed."""

    pixels: NDArray[np.uint8] = field(repr=False)
    """Upright and at the public part's size: rows, columns and, unless it is grey, components."""
    color: str
    """One of "gray", "rgb", "cmyk" (where zero is full ink) and "unknown"."""
    icc_profile: bytes | None = field(repr=False)
    crop: Crop | None
    """The part of the original that the site kept, unless that is all of it."""
    confirmed: bool
    """False if the public part is too small or too flat to prove that it goes with the secret."""
    warning: str | None
    """What is wrong with the public part as a file, or in doubt about the result."""
    exif: bytes | None = field(default=None, repr=False)
    """The original's date and camera, from the TIFF header on, as Pillow's `Exif.load` takes it."""


def generate_key(*, post_quantum: bool = False) -> KeyPair:
    """Draws an X25519 key or, at 1.5 KB more for each secret, a post-quantum one."""
    return KeyPair(*_native.generate_key(post_quantum))


def split(
    photo: BytesLike,
    recipients: _Text | Iterable[_Text] = (),
    *,
    passphrase: _Text | None = None,
    mode: Literal["scrambled", "paper", "sealed"] = "scrambled",
    threshold: int | None = None,
    detached: bool = False,
    fit: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
    threads: int | None = None,
) -> Shared:
    """Splits a photo into a public JPEG and an encrypted secret, and checks that they join.

    Args:
        photo: The contents of an 8-bit DCT JPEG, or of a PNG, WebP, BMP or PNM file, which is made
            a JPEG. The "sealed" mode takes any file, and keeps its bytes.
        recipients: age or SSH public keys, one on each line of a str or of the file at a `Path`.
            Any one of them can join the photo. An unsupported SSH key among others is skipped,
            with a `UserWarning`.
        passphrase: In place of recipients: a str, or the first line of the file at a `Path`.
        mode: What the public part shows. "scrambled" looks like noise, though that is no proof
            that it tells nothing. "paper" survives cropping, but anyone can recover faces and text
            from it. "sealed" is a grey chequer.
        threshold: A lower one moves more of the picture into the secret.
        detached: Whether to keep the secret out of the public part, where most sites remove it.
        fit: First makes the photo a JPEG with no longer side than this, to suit a site. That makes
            the secret far smaller, and that JPEG is then what `join` gives.

    Raises:
        FormatError, InvalidKeyError, LimitError
    """
    keys, scheme = _keys(recipients, passphrase), (mode, threshold, fit)
    parts = _native.split(as_bytes(photo), keys, scheme, detached, limits, threads)
    public, secret, warning, notes = parts
    return Shared(public, secret, warning, tuple(notes))


def join(
    public: BytesLike | None,
    identities: _Text | Iterable[_Text] = (),
    *,
    secret: BytesLike | None = None,
    passphrase: _Text | None = None,
    crop: tuple[int, int, int, int] | None = None,
    exact: bool = False,
    limits: Limits = DEFAULT_LIMITS,
    threads: int | None = None,
) -> bytes | Approximation:
    """Gives the original bytes or, if a site changed the public picture, an `Approximation`.

    Args:
        public: The contents of a JPEG, PNG, WebP, BMP or PNM file. With None, the secret alone
            gives a small preview or, if it is sealed, the original.
        identities: age identity files or SSH private keys, each as its text or its `Path`.
        secret: Binary or armoured, of the photo or of an album that has it. The default is the one
            inside the public part.
        passphrase: That of the secret, or of a protected key: a str, or a `Path` as in `split`.
        crop: The `Crop` that a site kept in "paper" mode. It is needed only if the site resized it.
        exact: Whether to raise `JoinError` rather than approximate.

    Raises:
        WrongKeyError, InvalidKeyError, JoinError, DamagedError, FormatError, LimitError
    """
    parts = _bytes_or_none(public), _bytes_or_none(secret)
    joined = _native.join(parts, _keys(identities, passphrase), crop, exact, limits, threads)
    if isinstance(joined, bytes):
        return joined
    samples, (width, height), color, profile, kept, confirmed, warning, exif = joined
    shape = (height, width) if color == "gray" else (height, width, -1)
    pixels = np.frombuffer(samples, np.uint8).reshape(shape)
    region = Crop(*kept) if kept else None
    return Approximation(pixels, color, profile, region, confirmed, warning, exif)


def _bytes_or_none(file: BytesLike | None) -> bytes | None:
    return None if file is None else as_bytes(file)


def _keys(
    keys: _Text | Iterable[_Text], passphrase: _Text | None
) -> tuple[list[bytes], str | bytes | None]:
    files = [_file(key) for key in ([keys] if isinstance(keys, str | PathLike) else keys)]
    if passphrase == "":
        raise ValueError("the passphrase is empty")
    if not files and passphrase is None:
        raise ValueError("a key or a passphrase is needed")
    return files, passphrase if isinstance(passphrase, str | None) else _file(passphrase)


def _file(text: _Text) -> bytes:
    if isinstance(text, str):
        return text.encode(errors="surrogateescape")
    if not isinstance(text, PathLike):
        raise TypeError("a key or a passphrase is given as its text, in a str, or as a Path")
    return Path(text).read_bytes()
