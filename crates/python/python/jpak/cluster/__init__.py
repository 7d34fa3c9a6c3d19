"""Converts a tree of files on Dask, between any two fsspec URLs.

    summary = jpak.cluster.compress("s3://photos/2024", "s3://archives/2024")

Every output is verified, and a second run finishes what the first left. Nothing is overwritten, and
no source is deleted unless you ask.
"""

try:
    import distributed
    import fsspec  # noqa: F401
except ImportError as error:
    raise ImportError("jpak.cluster needs its extra: pip install 'jpak[cluster]'") from error

from collections.abc import Callable

from .. import Dictionary, Limits
from .. import compress as _compress
from .._common import DEFAULT_LIMITS
from ._convert import Compression, Decompression
from ._driver import run
from ._outcome import Outcome, Summary, log_failure
from ._tree import Place, Tree, stores

__all__ = ["Outcome", "Summary", "Tree", "compress", "decompress"]


def compress(
    source: Place,
    destination: Place | None = None,
    *,
    method: str | None = None,
    any: bool = False,
    dictionary: Dictionary | None = None,
    limits: Limits = DEFAULT_LIMITS,
    trust_existing: bool = False,
    strict: bool = False,
    remove: bool = False,
    scheduler: str | distributed.Client | None = None,
    workers: int | None = None,
    report: Callable[[Outcome], object] = log_failure,
) -> Summary:
    """Makes `NAME.jpak` of each JPEG below `source`. One bad file does not stop the rest.

    Args:
        source: A folder, as a path, a URL or a `Tree`.
        destination: The folder in which to mirror it. The default is beside each input.
        method, dictionary, limits: As for `jpak.compress`.
        any: Take files of any kind, and shrink the JPEGs inside them. One that would gain under 2%
            is skipped.
        trust_existing: Take an output that exists as done, without reading it or its input.
        strict: Count a file as failed if its attributes cannot be read, or its output lacks any.
        remove: Remove each input once its output is verified and on the drive, as `jpak --rm` does.
            Both trees must be local or mounted. It implies `strict`.
        scheduler: A Dask scheduler's address, or a client. The default is a new cluster on this
            machine, which listens on loopback alone.
        workers: The processes of that new cluster. The default is one for each core.
        report: Called with each file's `Outcome` as it arrives. The default logs the failures
            and warnings.

    Raises:
        OSError: The source is no folder, or the scheduler cannot be reached or is lost.
    """
    # A wrong argument fails here, rather than once for each file.
    _compress(b"", method=method, dictionary=dictionary, limits=limits)
    trees = stores(source, destination)
    job = Compression(*trees, dictionary, limits, trust_existing, strict, remove, method, any)
    return run(job, scheduler, workers, report)


def decompress(
    source: Place,
    destination: Place | None = None,
    *,
    dictionary: Dictionary | None = None,
    limits: Limits = DEFAULT_LIMITS,
    trust_existing: bool = False,
    strict: bool = False,
    remove: bool = False,
    scheduler: str | distributed.Client | None = None,
    workers: int | None = None,
    report: Callable[[Outcome], object] = log_failure,
) -> Summary:
    """Restores each `NAME.jpak` below `source` as `NAME`. The arguments are those of `compress`."""
    job = Decompression(
        *stores(source, destination), dictionary, limits, trust_existing, strict, remove
    )
    return run(job, scheduler, workers, report)
