"""What became of each file, and of a whole run."""

import logging
from dataclasses import dataclass, field
from typing import Literal, Self

from .._errors import Error, FileError


@dataclass(frozen=True)
class Outcome:
    """What became of one file."""

    status: Literal["converted", "already_done", "skipped", "failed"]
    """A file is skipped if it is of another kind or, with `any`, would gain too little."""
    input: str
    """Its URL, or its path if it is local."""
    output: str | None = None
    input_bytes: int | None = None
    output_bytes: int | None = None
    method: str | None = None
    """As in `jpak.ArchiveInfo`, for an archive that was just made."""
    reason: str | None = None
    error: str | None = None
    warnings: tuple[str, ...] = ()
    """What would be lost with the input: attributes that cannot be read, or the output lacks."""
    code: str | None = field(default=None, compare=False)
    """A word for `error` that is the same in every release."""
    reason_code: str | None = field(default=None, compare=False)
    """The same for `reason`."""
    removed: bool = False
    """Whether this run removed the input."""

    @classmethod
    def _failure(cls, url: str, error: BaseException) -> Self:
        # Each file system has exceptions of its own.
        code = "out_of_memory" if isinstance(error, MemoryError) else "io"
        if isinstance(error, Error | FileError):
            code = error.code
        return cls("failed", url, error=str(error) or type(error).__name__, code=code)


@dataclass
class Summary:
    """The number of files with each status, and the bytes of the converted ones."""

    converted: int = 0
    already_done: int = 0
    skipped: int = 0
    failed: int = 0
    input_bytes: int = 0
    output_bytes: int = 0
    warned: int = 0
    """How many of the files that are converted or already done have `warnings`."""
    removed: int = 0
    """How many of them this run removed."""

    def _add(self, outcome: Outcome) -> None:
        setattr(self, outcome.status, getattr(self, outcome.status) + 1)
        self.input_bytes += outcome.input_bytes or 0
        self.output_bytes += outcome.output_bytes or 0
        self.warned += bool(outcome.warnings)
        self.removed += outcome.removed

    def __str__(self) -> str:
        rest = {"with warnings": self.warned, "removed": self.removed}
        return (
            f"{self.converted:,} converted ({self.input_bytes:,} to {self.output_bytes:,} bytes), "
            f"{self.already_done:,} already done, {self.skipped:,} skipped, {self.failed:,} failed"
        ) + "".join(f"; {count:,} {what}" for what, count in rest.items() if count)


def log_failure(outcome: Outcome) -> None:
    log = logging.getLogger("jpak.cluster")
    if outcome.status == "failed":
        log.error("%s: %s", outcome.input, outcome.error)
    for warning in outcome.warnings:
        log.warning("%s: %s", outcome.input, warning)
