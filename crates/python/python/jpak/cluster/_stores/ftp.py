"""FTP. fsspec lists a whole folder to open one file, so files go through its connection instead."""

import contextlib
import ftplib
import io
import ssl
from typing import Any

from ..._errors import FileError
from .._attributes import Attributes
from .base import Store

_NO_SUCH_FILE = "550"


class Ftp(Store):
    def _connection(self) -> ftplib.FTP:
        """In binary mode. A server hangs up on a client that has long been busy with other work."""
        try:
            self.fs.ftp.voidcmd("TYPE I")
        except ftplib.all_errors:
            self.fs.ftp.close()
            kind, arguments = self.fs.__reduce__()
            self.fs = kind(*arguments)
            self.fs.ftp.voidcmd("TYPE I")
        connection: ftplib.FTP = self.fs.ftp
        return connection

    def read(self, name: str, most: int) -> bytes:
        ftp = self._connection()
        with ftp.transfercmd(f"RETR {self.path(name)}") as stream, stream.makefile("rb") as file:
            data = file.read(most)
            is_whole = len(data) < most
            if is_whole and isinstance(stream, ssl.SSLSocket):
                stream.unwrap()
        # The server complains of a transfer that was broken off on purpose.
        with contextlib.nullcontext() if is_whole else contextlib.suppress(ftplib.Error):
            ftp.voidresp()
        return data

    def size(self, name: str) -> int | None:
        try:
            return self._connection().size(self.path(name))
        except ftplib.error_perm as error:
            if str(error).startswith(_NO_SUCH_FILE):
                return None
        # The server has no SIZE.
        return int(self.fs.size(self.path(name))) if self.fs.exists(self.path(name)) else None

    def _entries(self, path: str) -> list[dict[str, Any]]:
        ftp = self._connection()
        entries = super()._entries(path)
        if not entries:
            # fsspec gives the same for a folder that it may not list, where this raises.
            ftp.dir(path, lambda _line: None)
        return entries

    def _make_folder(self, folder: str) -> None:
        ftp = self._connection()
        path = self.path(folder).rstrip("/")
        with contextlib.suppress(ftplib.error_perm):
            ftp.cwd(path or "/")
            return
        parts = path.split("/")
        for depth in range(2, len(parts) + 1):
            # If this is for any cause but that it exists, the upload fails and says so.
            with contextlib.suppress(ftplib.error_perm):
                ftp.mkd("/".join(parts[:depth]))

    def _put(self, name: str, data: bytes, attributes: Attributes) -> None:
        self._connection().storbinary(f"STOR {self.path(name)}", io.BytesIO(data), 1 << 16)

    def _rename(self, old: str, new: str, data: bytes) -> None:
        ftp = self._connection()
        # SIZE answers alike for a file that is missing and one that may not be read. To start a
        # rename, and not finish it, tells them apart.
        try:
            ftp.sendcmd(f"RNFR {self.path(new)}")
        except ftplib.error_perm:
            ftp.rename(self.path(old), self.path(new))
        else:
            raise FileError(f"{self.url(new)} already exists", "exists")
