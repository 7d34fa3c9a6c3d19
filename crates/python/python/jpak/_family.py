"""Dictionaries that a process shares with its workers.

A spawned worker inherits no memory, and one from a fork server not even the current environment.
But `multiprocessing` gives each the `authkey` of its parent. So a dictionary is put in a private
temporary folder whose name comes from that key, where a worker looks once it needs one.
"""

import hashlib
import multiprocessing
import multiprocessing.util
import os
import shutil
import tempfile
import warnings
from pathlib import Path

from . import Dictionary, DictionaryError

_known: dict[str, Dictionary] = {}


def add(dictionary: Dictionary) -> None:
    _known[dictionary.id] = dictionary
    # A daemon can start no workers, and is often ended with no chance to tidy up.
    if multiprocessing.current_process().daemon or _read(dictionary.id):
        return
    try:
        folder = tempfile.mkdtemp(prefix=_prefix(dictionary.id))
        # Unlike `atexit`, this runs in workers too, and never in a forked copy of this process.
        # Below zero, it runs after the children have ended.
        multiprocessing.util.Finalize(None, shutil.rmtree, (folder, True), exitpriority=-10)
        Path(folder, "dictionary").write_bytes(bytes(dictionary))
    except OSError as error:
        warnings.warn(f"spawned workers will not have the dictionary: {error}", stacklevel=3)


def find(id: str) -> Dictionary | None:
    if id not in _known and (dictionary := _read(id)):
        _known[id] = dictionary
    return _known.get(id)


def _prefix(id: str) -> str:
    key = bytes(multiprocessing.current_process().authkey)
    return f"jpak-{hashlib.sha256(b'jpak dictionary' + key).hexdigest()[:32]}-{id}-"


def _read(id: str) -> Dictionary | None:
    try:
        folders = list(Path(tempfile.gettempdir()).glob(_prefix(id) + "*"))
    except OSError:
        return None
    for folder in folders:
        try:
            # Anyone can see the name, and make one like it.
            if hasattr(os, "geteuid") and folder.lstat().st_uid != os.geteuid():
                continue
            dictionary = Dictionary((folder / "dictionary").read_bytes())
        except (OSError, DictionaryError):
            continue  # Its process is only now writing it, or has ended.
        if dictionary.id == id:
            return dictionary
    return None
