"""Reads archives from WebDataset shards and Parquet files, in workers that are started by spawn.

python loaders.py [--dictionary FILE] SHARD.tar TABLE.parquet ...
"""

import argparse
import io
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import pyarrow.parquet
import webdataset
from PIL import Image

import jpak


def decode(archive: bytes, dictionary: jpak.Dictionary | None = None) -> Image.Image:
    """An archive's pixels."""
    jpeg = jpak.decompress(archive, dictionary=dictionary, threads=1)
    return Image.open(io.BytesIO(jpeg)).convert("RGB")


def shard(path: Path, dictionary: jpak.Dictionary | None) -> Iterator[Image.Image]:
    """The pictures of a WebDataset shard. The data set can also go to a `DataLoader`."""
    handler = webdataset.handle_extension("jpak", partial(decode, dictionary=dictionary))
    for sample in webdataset.WebDataset(str(path), shardshuffle=False).decode(handler):
        yield sample["jpg.jpak"]


def table(path: Path, dictionary: jpak.Dictionary | None) -> Iterator[Image.Image]:
    """The pictures in the column `image` of a Parquet file."""
    for batch in pyarrow.parquet.ParquetFile(path).iter_batches(64, columns=["image"]):
        for archive in batch["image"].to_pylist():
            yield decode(archive, dictionary)


def count_pixels(path: Path, dictionary: jpak.Dictionary | None) -> int:
    """Stands for the work that one worker does on one file."""
    load = table if path.suffix == ".parquet" else shard
    return sum(image.width * image.height for image in load(path, dictionary))


def main() -> None:
    """Prints the number of pixels in each file."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dictionary", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    args = parser.parse_args()
    dictionary = jpak.Dictionary(args.dictionary.read_bytes()) if args.dictionary else None
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as workers:
        for pixels in workers.map(partial(count_pixels, dictionary=dictionary), args.files):
            print(pixels)


if __name__ == "__main__":
    main()
