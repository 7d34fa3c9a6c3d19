"""What a worker does with each file."""

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from .. import Dictionary, Error, Limits, _native, compress, decompress, info
from .._errors import FileError
from ._attributes import Attributes, losses, readable
from ._outcome import Outcome
from ._stores import Content, File, Local, Store

_EXTENSION = ".jpak"
# Of a larger file the start is read first, so that videos are not fetched only to be skipped.
_READ_UNSEEN = 16 << 20
# On drives of other systems, macOS keeps the attributes of `NAME` in such a file, called `._NAME`.
_APPLE_DOUBLE = b"\0\5\x16\7"


@dataclass(frozen=True)
class Job(ABC):
    source: Store
    destination: Store
    dictionary: Dictionary | None
    limits: Limits
    trust_existing: bool
    strict: bool
    remove: bool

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

    @abstractmethod
    def proves(self, data: bytes, output: bytes) -> bool:
        """Whether the two agree when the archive is restored."""

    def accepts(self, data: bytes, output: bytes) -> bool:
        """Whether a new output is worth keeping."""
        return True

    def describe(self, outcome: Outcome, output: bytes) -> Outcome:
        return outcome

    def check(self) -> None:
        if self.remove and self.trust_existing:
            raise ValueError("a source is not removed on trust in its output")
        if self.remove and not all(isinstance(it, Local) for it in (self.source, self.destination)):
            raise ValueError("sources can be removed only between local or mounted folders")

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
            raise FileError("its name leads out of the destination", "bad_name")
        done = Outcome("already_done", url, self.destination.url(name))
        is_trusted = self.trust_existing or (self.remove and self._is_gone(file))
        if is_trusted and self.destination.size(name):
            return done
        content = self._read(file)
        if content is None:
            return Outcome("skipped", url)
        removable = content.original if self.remove else None
        if removable:
            removable.check_removal(self.destination.path(name))

        wanted = self.destination.to_carry(self.source.attributes(file.name))
        output, is_new = self._make(content, name, readable(wanted))
        if output is None:
            return Outcome("skipped", url)
        if is_new:
            made = Outcome("converted", url, done.output, len(content.data), len(output))
            done = self.describe(made, output)
        # What the store says that it has counts, since it may take an attribute and ignore it.
        warnings = losses(wanted, self.destination.attributes(name) if readable(wanted) else {})
        if warnings and (self.strict or self.remove):
            raise FileError("; ".join(warnings), "attributes")
        if removable:
            removable.remove(self.destination.path(name), output)
        return replace(done, warnings=warnings, removed=bool(removable))

    def _is_gone(self, file: File) -> bool:
        """A worker that died with this batch may have removed the file already."""
        return isinstance(self.source, Local) and self.source.is_gone(file.name)

    def _read(self, file: File) -> Content | None:
        most, longest = self.limits.max_bytes, _native.archive_bytes(self.limits)
        if file.size > min(_READ_UNSEEN, most) and not self.wants(self.source.read(file.name, 16)):
            return None
        if file.size > longest:
            raise FileError(f"it is larger than the limit of {most} bytes", "limit")
        content = self.source.load(file, longest)
        if not self.wants(content.data):
            return None
        if len(content.data) != file.size:
            raise FileError("it has changed since it was listed; run again", "modified")
        return content

    def _make(
        self, content: Content, name: str, attributes: Attributes
    ) -> tuple[bytes | None, bool]:
        """Gives the output unless it is not worth keeping, and whether it had to be written."""
        if (output := self._existing(content.data, name)) is not None:
            return output, False
        output = self.convert(content.data)
        if not self.accepts(content.data, output):
            return None, False
        try:
            self.destination.write(name, output, attributes, content)
        except Exception as error:
            # A worker that Dask gave up on may have got there first. Any other failure of a local
            # write stands even if the file is there, as it may not be on the drive.
            if isinstance(error, FileError) and error.code not in ("exists", "busy"):
                raise
            if (other := self._existing(content.data, name)) is None:
                raise
            return other, False
        return output, True

    def _existing(self, data: bytes, name: str) -> bytes | None:
        """The output of an earlier run. Before a removal, it must pass all that a new one would."""
        size = self.destination.size(name)
        if size is None:
            return None
        if 0 < size <= _native.archive_bytes(self.limits):
            output = self.destination.read(name, size + 1)
            if self.holds(data, output) and (not self.remove or self.proves(data, output)):
                self.destination.tidy(name)
                return output
        url = self.destination.url(name)
        raise FileError(f"{url} already exists, and is damaged or holds something else", "exists")

    def _restore(self, archive: bytes) -> bytes:
        return decompress(archive, dictionary=self.dictionary, limits=self.limits, threads=1)


@dataclass(frozen=True)
class Compression(Job):
    method: str | None
    any: bool

    def output_name(self, name: str) -> str | None:
        return None if self.any and name.lower().endswith(_EXTENSION) else name + _EXTENSION

    def wants(self, start: bytes) -> bool:
        kind = _native.kind(start)
        return kind == "jpeg" or (self.any and kind is None and not start.startswith(_APPLE_DOUBLE))

    def accepts(self, data: bytes, output: bytes) -> bool:
        return _native.is_worth_keeping(self.any, len(data), len(output))

    def convert(self, data: bytes) -> bytes:
        # Dask already gives each core a task.
        return compress(
            data,
            method=self.method,
            any=self.any,
            dictionary=self.dictionary,
            recovery="standard" if self.remove else 0,
            limits=self.limits,
            threads=1,
        )

    def holds(self, data: bytes, output: bytes) -> bool:
        try:
            return _native.is_archive_of(output, data)
        except Error:
            return False

    def proves(self, data: bytes, output: bytes) -> bool:
        return self._restore(output) == data

    def describe(self, outcome: Outcome, output: bytes) -> Outcome:
        archive = info(output)
        return replace(
            outcome, method=archive.method, reason=archive.reason, reason_code=archive.reason_code
        )


class Decompression(Job):
    def output_name(self, name: str) -> str | None:
        return name[: -len(_EXTENSION)] if name.lower().endswith(_EXTENSION) else None

    def wants(self, start: bytes) -> bool:
        # An archive whose start was wiped out must not pass as some other file.
        return not start.startswith(_APPLE_DOUBLE)

    def convert(self, data: bytes) -> bytes:
        return self._restore(data)

    def holds(self, data: bytes, output: bytes) -> bool:
        return _native.is_archive_of(data, output)

    def proves(self, data: bytes, output: bytes) -> bool:
        return self._restore(data) == output
