"""Where trials and chaos seeds run: in this process, in local processes, or on a Dask cluster."""

import logging
import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from gmpls_emu.errors import OUT_OF_MEMORY, GmplsError, InputError
from gmpls_emu.study.code import engine_digest, install

_CONNECT_TIMEOUT = 10
_LOST = "lost the Dask scheduler; finished work is kept, so run it again once that is back"


@dataclass
class Workers:
    """Hands back trials in whatever order they finish."""

    start: Callable[[bytes, int], Any]  # returns a future
    capacity: Callable[[], int]  # how many trials to keep in flight
    _done: queue.SimpleQueue[tuple[Any, Any]] = field(default_factory=queue.SimpleQueue)
    futures: dict[Any, Any] = field(default_factory=dict)  # Dask cancels a future we drop

    @property
    def busy(self) -> int:
        return len(self.futures)

    def submit(self, key: Any, job: bytes, seed: int) -> None:
        try:
            future = self.futures[key] = self.start(job, seed)
        except BrokenExecutor as error:
            raise GmplsError(_cause(error)) from error
        future.add_done_callback(lambda done: self._done.put((key, done)))

    def next_done(self, name: Callable[[Any], str]) -> tuple[Any, Any]:
        """A key and its outcome. If the job raised, an error tells of it by the key's `name`."""
        key, future = self._done.get()
        del self.futures[key]
        try:
            return key, future.result()
        except Exception as error:  # a kind or a plug-in may raise anything
            failure = InputError if isinstance(error, InputError) else GmplsError
            raise failure(f"{name(key)} failed: {_cause(error)}") from error


def _cause(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY
    if getattr(error, "reason", None) == "scheduler-connection-lost":
        return _LOST
    if type(error).__name__ in ("TerminatedWorkerError", "KilledWorker"):  # loky's and Dask's
        return (
            "a worker was killed or crashed, as happens when memory runs out; "
            "finished work is kept, so run it again with fewer --jobs"
        )
    return str(error) if isinstance(error, GmplsError) else f"{type(error).__name__}: {error}"


def run_job(job: bytes, seed: int) -> Any:
    plugins, task = pickle.loads(job)
    with install(plugins):
        return task(seed=seed)


@contextmanager
def open_workers(jobs: int | None, scheduler: str | None, also: str = "") -> Iterator[Workers]:
    """A Dask worker must have our own `engine_digest(also)`."""
    from joblib import cpu_count

    count = jobs or cpu_count()
    if scheduler:
        with _cluster(scheduler, jobs, also) as workers:
            yield workers
    elif count == 1:
        yield Workers(_run_here, lambda: 1)
    else:
        with _processes(count) as workers:
            yield workers


def _run_here(job: bytes, seed: int) -> Future[Any]:
    future: Future[Any] = Future()
    try:
        future.set_result(run_job(job, seed))
    except Exception as error:
        future.set_exception(error)
    return future


@contextmanager
def _processes(count: int) -> Iterator[Workers]:
    # Unlike the standard library's, this pool does not run the user's script again in each worker.
    from joblib.externals.loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(count, initializer=_serve, initargs=(os.getpid(),))
    # One trial waits in the queue, so that no worker idles while its result is filed.
    workers = Workers(lambda job, seed: pool.submit(run_job, job, seed), lambda: count + 1)
    try:
        yield workers
    finally:
        for _ in range(200):  # loky's thread fails if killed with a trial not yet handed on
            if all(future.running() or future.done() for future in workers.futures.values()):
                break
            time.sleep(0.01)
        pool.shutdown(kill_workers=True)


def _serve(parent: int) -> None:
    """Leaves Ctrl-C to the parent, and ends if the parent is killed outright."""

    def watch() -> None:
        if sys.platform == "win32":  # where an orphan keeps its parent's id
            import _winapi

            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
        else:
            while os.getppid() == parent:
                time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr  # a plug-in's prints must not land in --json
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str, jobs: int | None, also: str) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'gmpls-emu[dask]'") from None
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    digest = engine_digest(also)

    def ask(request: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        try:
            return request(*arguments, **options)
        except Exception as error:  # its type depends on how far the client is with closing
            if isinstance(error, OSError) or client.status != "running":
                raise GmplsError(_LOST) from error
            raise

    def start(job: bytes, seed: int) -> Any:
        return ask(client.submit, _run_remotely, digest, job, seed, also, pure=False)

    def capacity() -> int:
        return jobs or 2 * max(sum(ask(client.nthreads).values()), 1)

    with _no_tracebacks(logging.getLogger("distributed.client")), client:
        if not ask(client.nthreads):
            print(f"waiting for a worker to join {address}", file=sys.stderr)
        yield Workers(start, capacity)


@contextmanager
def _no_tracebacks(logger: logging.Logger) -> Iterator[None]:
    """Dask logs one for each try to reach a scheduler that has gone."""

    def plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    logger.addFilter(plain)
    try:
        yield
    finally:
        logger.removeFilter(plain)


def _run_remotely(digest: str, job: bytes, seed: int, also: str = "") -> Any:
    if engine_digest(also) != digest:
        raise GmplsError("a Dask worker has another version of gmpls-emu; install the same one")
    return run_job(job, seed)
