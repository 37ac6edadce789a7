"""Runs samples on Dask workers, or in this process."""

import logging
import os
import pickle
import time
import uuid
import warnings
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from importlib.metadata import version
from tempfile import TemporaryDirectory
from typing import Any

from fecreep.core.arrays import Floats
from fecreep.core.errors import AnalysisError, ModelError, warn
from fecreep.studies.sampling.sample import Job, Outcome, run_sample

_LOOPBACK = "127.0.0.1"
_WARN_AFTER = 60  # seconds without a worker, before we say so
_LOCAL_SETTINGS = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.worker-ttl": None,  # a long kernel may keep a worker from answering
    "distributed.admin.low-level-log-length": 10,  # these logs hold whole tasks: 20 kB a sample
}
# Ctrl-C reaches the workers too. They would each print a traceback, so they wait to be closed instead.
_IGNORE_INTERRUPT = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"
Outcomes = Generator[tuple[int, Outcome], None, None]


def check_choice(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and (type(workers) is not int or workers < 0):
        raise ModelError(f"workers: {workers!r} is not possible. Give their number, or 0 to run in this process.")
    if scheduler is not None and (not isinstance(scheduler, str) or not scheduler.strip()):
        raise ModelError("scheduler: this is no address. Give one such as tcp://HOST:8786.")
    if workers is not None and scheduler is not None:
        raise ModelError("workers: a scheduler has its own. Give either workers or a scheduler.")


def outcomes(job: Job, inputs: Floats, numbers: list[int], workers: int | None, scheduler: str | None) -> Outcomes:
    """The numbered samples, in the order in which they end."""
    if workers == 0:
        for number in numbers:
            yield number, run_sample(job, inputs[number])
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with connected(min(workers or cores, len(numbers)), scheduler) as client:
        try:
            yield from _distribute(client, job, inputs, numbers)
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or client.status != "running":
                raise AnalysisError("scheduler: the connection to it is lost. Start it again, and resume.") from None
            remedy = "Install the same versions of fecreep and Dask on the scheduler and on every worker."
            raise AnalysisError(f"the cluster cannot run the samples ({error!s:.300}). {remedy}") from None


@contextmanager
def connected(workers: int, scheduler: str | None) -> Iterator[Any]:
    """A client of the scheduler, or of a new cluster that only this machine can reach."""
    try:
        import dask
        from distributed import Client, LocalCluster
    except ImportError:
        remedy = "Run: pip install 'fecreep[study]'. Or give --workers 0, to run the samples one by one."
        raise ModelError(f"a study runs on Dask, which is not installed. {remedy}") from None
    with ExitStack() as stack:
        log = logging.getLogger("distributed")  # it prints tracebacks of what we report, or retry
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL)
        if scheduler is not None:
            try:
                client = Client(scheduler, set_as_default=False)
            except (OSError, ValueError, TypeError, RuntimeError) as error:
                cause = f"no Dask scheduler answers at '{scheduler}' ({error!s:.200})"
                raise ModelError(f"scheduler: {cause}. Check the address, such as tcp://HOST:8786.") from None
        else:
            stack.enter_context(dask.config.set(_LOCAL_SETTINGS))
            folder = stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))
            stack.enter_context(dask.config.set(temporary_directory=folder))
            try:
                cluster = LocalCluster(
                    n_workers=workers, threads_per_worker=1, processes=True, memory_limit=0, host=_LOOPBACK,
                    dashboard_address=f"{_LOOPBACK}:0", scheduler_kwargs={"dashboard": False},
                    silence_logs=logging.CRITICAL, preload=[_IGNORE_INTERRUPT],
                )  # fmt: skip
            except (OSError, RuntimeError) as error:
                remedy = "In a script, call the study under if __name__ == '__main__'. Or give 0 workers."
                raise AnalysisError(f"the workers did not start ({error!s:.200}). {remedy}") from None
            stack.callback(_close, cluster)
            client = Client(cluster, set_as_default=False)
        stack.callback(_close, client)
        yield client


def _close(part: Any) -> None:
    with suppress(OSError):  # a worker in a long sample is killed when it does not stop in time
        part.close()


def _unpack(packed: bytes, release: str) -> Job:
    if version("fecreep") != release:
        raise RuntimeError(f"a worker has fecreep {version('fecreep')}, and this is {release}")
    return pickle.loads(packed)


def _distribute(client: Any, job: Job, inputs: Floats, numbers: list[int]) -> Outcomes:
    """Only a few samples for each worker are under way, so that the cluster's memory does not grow with the study."""
    from distributed import KilledWorker, wait

    name = uuid.uuid4().hex
    # As a task, the job is made again when the workers that hold it are lost. Scattered data would be gone.
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of a large mesh in the graph
        shared = client.submit(_unpack, pickle.dumps(job), version("fecreep"), key=f"job-{name}")
    waiting = deque(numbers)
    suspects = deque[int]()
    alone = False
    running: dict[Any, int] = {}
    threads = 0
    counted = -float("inf")
    last_with_workers = time.monotonic()
    while waiting or running or suspects:
        if (now := time.monotonic()) > counted + 1:
            threads = sum(client.nthreads().values())
            counted = now
            last_with_workers = now if threads else last_with_workers
            if now > last_with_workers + _WARN_AFTER:
                warn("scheduler: it has no workers, so the study waits. Start some, or stop and resume later.")
        if not waiting and not running:
            # A sample that kills its workers takes those queued behind it along. Alone, each shows what it is.
            waiting = deque([suspects.popleft()])
            alone = True
        while waiting and len(running) < 2 * threads + 2:
            number = waiting.popleft()
            key = f"{'retry' if alone else 'sample'}-{name}-{number}"
            running[client.submit(run_sample, shared, inputs[number], key=key)] = number
        with suppress(TimeoutError), client.as_current():
            wait(list(running), timeout=2, return_when="FIRST_COMPLETED")
        for future in [future for future in running if future.done()]:
            number = running.pop(future)
            try:
                yield number, future.result()
            except KilledWorker:
                if alone:
                    yield number, Outcome("failed", "every worker that ran it died, perhaps for lack of memory.")
                else:
                    suspects.append(number)
            future.release()
