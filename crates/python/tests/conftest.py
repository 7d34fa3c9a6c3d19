import os
import random
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import Client
from moto.server import ThreadedMotoServer

import jpak
from buckets import Bucket
from support import TESTDATA, wait_until

LOOPBACK = Path(__file__).parent / "loopback"


def pytest_configure():
    runpy.run_path(str(LOOPBACK / "sitecustomize.py"))
    for name in list(os.environ):
        if name.startswith(
            ("AWS_", "AZURE_", "GOOGLE_", "DASK_", "FSSPEC_")
        ) or name.lower().endswith("_proxy"):
            del os.environ[name]
    os.environ.update(
        PYTHONPATH=os.pathsep.join(map(str, [LOOPBACK, LOOPBACK.parent])),
        AWS_EC2_METADATA_DISABLED="true",
        NO_GCE_CHECK="true",
        # That would make gRPC calls, whose sockets the loopback check cannot see.
        GCSFS_EXPERIMENTAL_ZB_HNS_SUPPORT="false",
        AWS_CONFIG_FILE=os.devnull,
        AWS_SHARED_CREDENTIALS_FILE=os.devnull,
    )


@pytest.fixture(scope="session")
def photo():
    return (TESTDATA / "astronaut.jpg").read_bytes()


@pytest.fixture(scope="session")
def archive(photo):
    return jpak.compress(photo)


@pytest.fixture(scope="session")
def collection(photo):
    """Photos with a long comment in common, and a dictionary that has learnt it."""
    comment = b"\xff\xfe\x10\x02" + random.Random(1).randbytes(0x1000)
    photos = [photo[:2] + comment + photo[2:] + bytes([number]) for number in range(6)]
    return photos, jpak.Dictionary.train(photos)


class Cluster:
    """A scheduler and its workers, each a process of its own, with nothing to restart them."""

    def __init__(self, folder):
        self._folder, self._processes = folder, []
        self._file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0")
        self.client = Client(scheduler_file=str(self._file), set_as_default=False, timeout=120)
        self.address = self.client.scheduler.address

    def add_workers(self, count, *flags):
        flags = ["--nthreads", "1", "--local-directory", self._folder, *(flags or ["--no-nanny"])]
        wanted = len(self.client.nthreads()) + count
        workers = [self._start("worker", *flags) for _ in range(count)]
        wait_until(lambda: len(self.client.nthreads()) == wanted)
        return workers

    def _start(self, role, *flags):
        command = [sys.executable, "-m", "dask", role, "--scheduler-file", self._file, *flags]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        self._processes.append(subprocess.Popen(command))
        return self._processes[-1]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.close()
        for process in reversed(self._processes):
            process.kill()
            process.wait()


@pytest.fixture(scope="session")
def threads():
    """Workers in this process, for the tests that patch a file system or keep one in memory."""
    quiet = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    sizes = {"n_workers": 1, "threads_per_worker": 2}
    with Client(
        processes=False, host="127.0.0.1", protocol="tcp", set_as_default=False, **sizes, **quiet
    ) as client:
        yield client


@pytest.fixture(scope="session")
def endpoint():
    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    yield f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    server.stop()


@pytest.fixture
def bucket(endpoint):
    return Bucket(endpoint)


@pytest.fixture
def empty_cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("dask")) as cluster:
        yield cluster


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    """Two workers, for the tests that do them no harm."""
    with Cluster(tmp_path_factory.mktemp("dask")) as cluster:
        cluster.add_workers(2)
        yield cluster
