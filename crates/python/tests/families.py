"""Opens `a.jpak` in workers of each kind, started both before and after `add_dictionary`."""

import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from PIL import Image

import jpak.pillow


def size():
    with Image.open("a.jpak") as image:
        return image.size


def main():
    from distributed import Client

    contexts = [get_context(method) for method in ("fork", "spawn", "forkserver")]
    early = [context.Pool(1) for context in contexts]
    jpak.pillow.add_dictionary(jpak.Dictionary(Path("dictionary").read_bytes()))
    for pool, context in zip(early, contexts, strict=True):
        with pool, ProcessPoolExecutor(1, context) as late:
            print(pool.apply(size), late.submit(size).result(), sep="\n")
    quiet = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with Client(n_workers=1, host="127.0.0.1", **quiet) as client:
        print(client.submit(size).result())
        client.restart()
        print(client.submit(size).result())
    # The end of those workers has taken nothing away.
    with contexts[1].Pool(1) as pool:
        print(pool.apply(size))
    stranger = [sys.executable, "-c", "import families; families.size()"]
    if b"dictionary" in subprocess.run(stranger, capture_output=True, check=False).stderr:
        print("a stranger lacks it")


if __name__ == "__main__":
    main()
