"""Feeding a tree to Dask, a few batches at a time."""

import contextlib
import logging
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from queue import Empty, SimpleQueue

import dask.config
from dask.system import CPU_COUNT
from distributed import Client, Future, KilledWorker, LocalCluster

from ._convert import Job
from ._outcome import Outcome, Summary
from ._stores import File

# A batch is a few seconds' work, which hides the scheduler's cost and is cheap to do again.
_BATCH_BYTES = 64 << 20
_BATCH_FILES = 256
_BATCHES_A_THREAD = 3
# How often to look for workers that have joined or left.
_POLL_SECONDS = 2

Report = Callable[[Outcome], object]


def run(job: Job, scheduler: str | Client | None, workers: int | None, report: Report) -> Summary:
    if workers is not None and (scheduler is not None or workers < 1):
        raise ValueError("workers must be 1 or more, and cannot go with a scheduler")
    job.check()
    job.source.check_folder()
    summary = Summary()

    def record(outcome: Outcome) -> None:
        summary._add(outcome)
        report(outcome)

    with _connect(scheduler, workers) as client:
        suspects = _feed(client, job, _batches(_files(job, record)), record, _Window(client).size)
        # Dask blames all that a dead worker held, so each of these files now has the cluster alone.
        for file in _feed(client, job, ([file] for file in suspects), record, lambda: 1):
            error = "each worker that tried it died, perhaps for lack of memory"
            record(Outcome("failed", job.source.url(file.name), error=error, code="worker_died"))
    job.destination.remove_leftovers()
    return summary


@contextlib.contextmanager
def _connect(scheduler: str | Client | None, workers: int | None) -> Iterator[Client]:
    if isinstance(scheduler, Client):
        yield scheduler
        return
    with (
        contextlib.nullcontext(scheduler) if scheduler else _local_cluster(workers) as address,
        Client(address, set_as_default=False) as client,
    ):
        yield client


@contextlib.contextmanager
def _local_cluster(workers: int | None) -> Iterator[str]:
    with (
        # By default a worker that is slow to restart, or dies twice running, is closed for good.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "52w"}),
        # Whoever can reach a Dask port can run code there.
        LocalCluster(
            n_workers=workers or CPU_COUNT,
            threads_per_worker=1,
            preload=["jpak.cluster._preload"],
            host="127.0.0.1",
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
    ):
        yield cluster.scheduler_address


def _files(job: Job, record: Report) -> Iterator[File]:
    source, destination = job.source, job.destination
    is_inside = destination.fs == source.fs and destination.prefix.startswith(source.prefix)
    inner = destination.prefix.removeprefix(source.prefix) if is_inside else ""
    for entry in source.walk(tidies=job.remove or (is_inside and not inner), avoided=inner):
        if source.is_temporary(entry.name):
            continue
        if isinstance(entry, File):
            yield entry
        elif entry.error:
            record(Outcome._failure(source.url(entry.name), entry.error))
        else:
            record(Outcome("skipped", source.url(entry.name)))


def _batches(files: Iterable[File]) -> Iterator[list[File]]:
    """The batches start small, so that a small tree is spread over all the workers too."""
    batch: list[File] = []
    size = 0
    for seen, file in enumerate(files):
        batch.append(file)
        size += file.size
        if size >= _BATCH_BYTES or len(batch) >= min(_BATCH_FILES, seen // 32):
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _feed(
    client: Client,
    job: Job,
    batches: Iterator[list[File]],
    record: Report,
    window: Callable[[], int],
) -> list[File]:
    """Gives the files of the batches that Dask gave up on, because several workers had died."""
    running: dict[Future[list[Outcome]], list[File]] = {}
    finished: SimpleQueue[Future[list[Outcome]]] = SimpleQueue()
    abandoned: list[File] = []
    try:
        while True:
            while len(running) < window() and (batch := next(batches, None)):
                future = client.submit(job.run, batch, key=f"jpak-{uuid.uuid4().hex}")
                running[future] = batch
                future.add_done_callback(finished.put)
            if not running:
                return abandoned
            try:
                future = finished.get(timeout=_POLL_SECONDS)
                outcomes = future.result()
            except Empty:
                continue
            except KilledWorker:
                abandoned += running[future]
                outcomes = []
            except CancelledError as error:
                raise ConnectionError("the scheduler was lost, or cancelled the work") from error
            del running[future]
            future.release()
            for outcome in outcomes:
                record(outcome)
    finally:
        # A traceback may keep the futures alive, and a client of the caller's would go on.
        for future in running:
            future.release()


class _Window:
    """How many batches to keep with the scheduler."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._threads: int | None = None
        self._next_look = 0.0

    def size(self) -> int:
        if time.monotonic() >= self._next_look:
            threads = sum(self._client.nthreads().values())
            if threads == 0 and self._threads != 0:
                logging.getLogger("jpak.cluster").warning("waiting for a worker")
            self._threads, self._next_look = threads, time.monotonic() + _POLL_SECONDS
        return _BATCHES_A_THREAD * (self._threads or 1)
