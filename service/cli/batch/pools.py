"""Where a batch's pictures are drawn. Files travel as bytes, so workers need no shared disk."""

import multiprocessing
import pickle
import signal
import tempfile
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol, TypeVar
from urllib.parse import urlsplit

from renderer import RequestError
from renderer.base import parallel
from renderer.base.machine import available_cores
from service.cli.batch.sharing import SHARED
from service.cli.local import local_settings
from service.server.parent_watch import exit_with_parent

T = TypeVar("T")

_SECONDS_TO_CONNECT = 10


class Pool(Protocol):
    @property
    def size(self) -> int:
        """How many pictures it draws at once."""

    def share(self, value: object) -> str:
        """Before any task: send this to each worker once. Returns its key in the workers' `SHARED`."""

    def submit(self, function: Callable[..., T], *arguments: Any) -> Future[T]: ...

    def close(self) -> None: ...


class LocalPool:
    """Processes, because reading files and JSON holds the interpreter's lock."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._shared: list[str] = []
        self._processes = self._start()

    def share(self, value: object) -> str:
        """By way of a file. A large argument would hold up each process's start until the last one had read it."""
        with tempfile.NamedTemporaryFile(prefix="viewpipe-", delete=False) as file:
            self._shared.append(file.name)  # A process is started for its first task, and gets this list then.
            pickle.dump(value, file)
        return file.name

    def submit(self, function: Callable[..., T], *arguments: Any) -> Future[T]:
        try:
            return self._processes.submit(function, *arguments)
        except BrokenExecutor:
            self._processes.shutdown(cancel_futures=True)
            self._processes = self._start()
            return self._processes.submit(function, *arguments)

    def close(self) -> None:
        self._processes.shutdown(cancel_futures=True)
        for name in self._shared:
            Path(name).unlink(missing_ok=True)

    def _start(self) -> Executor:
        threads = max(1, available_cores() // self.size)
        context = multiprocessing.get_context("spawn")
        return ProcessPoolExecutor(self.size, context, _prepare_worker, (threads, self._shared))


def _prepare_worker(threads: int, shared: list[str]) -> None:
    parallel.set_threads(threads)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it at once, with no traceback.
    exit_with_parent()
    SHARED.update({name: pickle.loads(Path(name).read_bytes()) for name in shared})


class ClusterPool:
    """Dask's scheduler gives the work of a worker that dies to another."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise RequestError("", "--scheduler needs Dask: pip install distributed") from None
        connect: Any = Client
        try:
            self._client = connect(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise RequestError("", f"There is no Dask scheduler at {address}: {error}") from None
        self._executor: Executor = self._client.get_executor(pure=False)
        self._slots: dict[str, int] = {}
        self._keys: list[str] = []

    @property
    def size(self) -> int:
        # Asked anew each time: workers come and go.
        try:
            self._slots = self._client.nthreads()
        except (OSError, RuntimeError) as error:
            raise RequestError("", f"The Dask scheduler has gone: {error}") from None
        return max(1, sum(self._slots.values()))

    def share(self, value: object) -> str:
        from service.cli.batch.dask_sharing import Share

        self._keys.append(key := f"viewpipe-{uuid.uuid4().hex}")
        self._client.register_plugin(Share(key, value), key)
        return key

    def submit(self, function: Callable[..., T], *arguments: Any) -> Future[T]:
        # Dask advises scattering large inputs, but scattered data is lost with the worker that holds it.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._executor.submit(_on_dask_worker, _slots_by_host(self._slots), function, *arguments)

    def close(self) -> None:
        with suppress(OSError, RuntimeError):  # The scheduler may have gone.
            for key in self._keys:
                self._client.unregister_worker_plugin(key)
        self._client.close()


def _slots_by_host(slots: Mapping[str, int]) -> Counter[str | None]:
    """How many pictures each machine draws at once, from the number for each worker's address."""
    return Counter(urlsplit(address).hostname for address, count in slots.items() for _ in range(count))


def _on_dask_worker(slots: Counter[str | None], function: Callable[..., T], *arguments: Any) -> T:
    """Take only this picture's share of the machine's cores."""
    from distributed import get_worker

    neighbours = slots[urlsplit(get_worker().address).hostname]
    parallel.set_threads(local_settings().threads or max(1, available_cores() // max(1, neighbours)))
    return function(*arguments)
