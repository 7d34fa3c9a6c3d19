import subprocess
import sys
from pathlib import Path

import pyarrow
import pyarrow.parquet
import webdataset

import jpak
from support import opened


def test_the_loaders_work_under_spawn(collection, tmp_path):
    photos, dictionary = collection
    archives = [jpak.compress(photo, dictionary=dictionary) for photo in photos]
    assert jpak.info(archives[0]).dictionary
    (tmp_path / "dictionary").write_bytes(bytes(dictionary))
    with webdataset.TarWriter(str(tmp_path / "a.tar")) as shard:
        for number, archive in enumerate(archives):
            shard.write({"__key__": str(number), "jpg.jpak": archive})
    pyarrow.parquet.write_table(pyarrow.table({"image": archives}), tmp_path / "a.parquet")

    example = Path(__file__).parents[1] / "examples" / "loaders.py"
    command = [sys.executable, example, "--dictionary", "dictionary", "a.tar", "a.parquet"]
    pixels = sum(opened(photo).width * opened(photo).height for photo in photos)
    assert subprocess.check_output(command, cwd=tmp_path, text=True).split() == [str(pixels)] * 2
