"""What a worker does with each file."""

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from .. import Dictionary, Error, Limits, _native, compress, decompress, info
from ._attributes import Attributes, losses, readable
from ._outcome import Outcome
from ._stores import File, Local, Store

_EXTENSION = ".jpak"
# Of a larger file the start is read first, so that videos are not fetched only to be skipped.
_READ_UNSEEN = 16 << 20
# An archive may be a little longer than its original.
_MAX_OVERHEAD = 1024


@dataclass(frozen=True)
class Job(ABC):
    source: Store
    destination: Store
    dictionary: Dictionary | None
    limits: Limits
    trust_existing: bool
    strict: bool

    @abstractmethod
    def output_name(self, name: str) -> str | None:
        """Gives `None` for a file that its name alone rules out."""

    @abstractmethod
    def wants(self, start: bytes) -> bool:
        """Whether a file that starts like this is to be converted."""

    @abstractmethod
    def convert(self, data: bytes) -> bytes:
        """Gives an output that is known to hold all of `data`."""

    @abstractmethod
    def holds(self, data: bytes, output: bytes) -> bool:
        """Whether the two agree by checksum."""

    def describe(self, outcome: Outcome, output: bytes) -> Outcome:
        return outcome

    def run(self, files: list[File]) -> list[Outcome]:
        outcomes = []
        for file in files:
            try:
                outcomes.append(self._run_one(file))
            # Each file system has exceptions of its own, and none may stop the other files.
            except Exception as error:
                outcomes.append(Outcome._failure(self.source.url(file.name), error))
        return outcomes

    def _run_one(self, file: File) -> Outcome:
        url, name = self.source.url(file.name), self.output_name(file.name)
        if name is None:
            return Outcome("skipped", url)
        if ".." in name.replace(os.sep, "/").split("/"):
            raise ValueError("its name leads out of the destination")
        done = Outcome("already_done", url, self.destination.url(name))
        if self.trust_existing and self.destination.size(name):
            return done
        data = self._read(file)
        if data is None:
            return Outcome("skipped", url)
        wanted = self.destination.to_carry(self.source.attributes(file.name))
        if not self._is_done(data, name):
            output = self.convert(data)
            try:
                self._write(file, name, output, readable(wanted))
            except Exception:
                # A worker that Dask gave up on may have got there first.
                if not self._is_done(data, name):
                    raise
            else:
                made = Outcome("converted", url, done.output, len(data), len(output))
                done = self.describe(made, output)
        # What the store says that it has counts, since it may take an attribute and ignore it.
        warnings = losses(wanted, self.destination.attributes(name) if readable(wanted) else {})
        if warnings and self.strict:
            raise OSError("; ".join(warnings))
        return replace(done, warnings=warnings)

    def _write(self, file: File, name: str, output: bytes, attributes: Attributes) -> None:
        if isinstance(self.source, Local) and isinstance(self.destination, Local):
            self.destination.write_like(name, output, self.source.path(file.name))
        else:
            self.destination.write(name, output, attributes)

    def _read(self, file: File) -> bytes | None:
        most = self.limits.max_bytes
        if file.size > min(_READ_UNSEEN, most) and not self.wants(self.source.read(file.name, 16)):
            return None
        if file.size > most + _MAX_OVERHEAD:
            raise ValueError(f"it is larger than the limit of {most} bytes")
        data = self.source.read(file.name, file.size + 1) if file.size else b""
        if not self.wants(data):
            return None
        if len(data) != file.size:
            raise OSError("it has changed since it was listed; run again")
        return data

    def _is_done(self, data: bytes, name: str) -> bool:
        size = self.destination.size(name)
        if size is None:
            return False
        is_plausible = 0 < size <= self.limits.max_bytes + _MAX_OVERHEAD
        if is_plausible and self.holds(data, self.destination.read(name, size)):
            return True
        url = self.destination.url(name)
        raise FileExistsError(f"{url} already exists, and is damaged or holds something else")


@dataclass(frozen=True)
class Compression(Job):
    method: str | None

    def output_name(self, name: str) -> str:
        return name + _EXTENSION

    def wants(self, start: bytes) -> bool:
        return _native.kind(start) == "jpeg"

    def convert(self, data: bytes) -> bytes:
        # Dask already gives each core a task.
        return compress(
            data, method=self.method, dictionary=self.dictionary, limits=self.limits, threads=1
        )

    def holds(self, data: bytes, output: bytes) -> bool:
        try:
            return _native.is_archive_of(output, data)
        except Error:
            return False

    def describe(self, outcome: Outcome, output: bytes) -> Outcome:
        archive = info(output)
        return replace(outcome, method=archive.method, reason=archive.reason)


class Decompression(Job):
    def output_name(self, name: str) -> str | None:
        return name[: -len(_EXTENSION)] if name.lower().endswith(_EXTENSION) else None

    def wants(self, start: bytes) -> bool:
        # An archive whose start was wiped out must not pass as some other file.
        return True

    def convert(self, data: bytes) -> bytes:
        return decompress(data, dictionary=self.dictionary, limits=self.limits, threads=1)

    def holds(self, data: bytes, output: bytes) -> bool:
        return _native.is_archive_of(data, output)
