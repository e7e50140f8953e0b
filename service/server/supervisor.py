"""`viewpipe serve`: a small process that holds the port, and replaces any worker that dies."""

import math
import os
import signal
import socket
import tempfile
from contextlib import ExitStack
from functools import partial
from multiprocessing import Pipe
from multiprocessing.connection import Connection

import uvicorn
from prometheus_client.multiprocess import mark_process_dead
from uvicorn.supervisors.multiprocess import SIGNALS, Multiprocess, Process

from service.runtime import logs
from service.runtime.metrics import SHARED_FOLDER
from service.runtime.process_settings import EXIT_BAD_USAGE, ProcessSettings
from service.server.protocol import BoundedHeaders
from service.server.worker import EXIT_BAD_SETTING, EXIT_WARM_UP_FAILED, worker_app
from service.work.idle_memory import prepare_allocator

_SECONDS_TO_SEND_LAST_ANSWERS = 5
# A worker may be killed once by chance. One that dies at every start has crashed, or lacks the memory to load.
_MOST_FAILED_STARTS = 3


def serve(host: str, port: int) -> int:
    """Run until told to stop. Returns the exit status."""
    settings = ProcessSettings.or_exit()
    prepare_allocator()
    news, ready = Pipe(duplex=False)
    config = uvicorn.Config(
        partial(worker_app, ready),
        host,
        port,
        factory=True,
        workers=settings.workers,
        http=BoundedHeaders,
        ws="none",
        log_config=logs.configuration(settings.log_level),
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=math.ceil(settings.deadline_seconds) + _SECONDS_TO_SEND_LAST_ANSWERS,
    )
    with ExitStack() as cleanup:
        if settings.workers > 1:
            os.environ[SHARED_FOLDER] = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="viewpipe-metrics-"))
        # uvicorn gives meanings to more signals, so that closing the terminal would not end it.
        usual = {
            number: signal.getsignal(number) for number, name in SIGNALS.items() if name in ("HUP", "TTIN", "TTOU")
        }
        supervisor = _Supervisor(config, [config.bind_socket()], news)
        for number, handler in usual.items():
            signal.signal(number, handler)
        supervisor.run()
    return supervisor.status


class _Supervisor(Multiprocess):
    def __init__(self, config: uvicorn.Config, sockets: list[socket.socket], news: Connection) -> None:
        """`news` brings the process id of each worker that has become ready."""
        super().__init__(config, sockets)
        self.status = 0
        self._news = news
        self._ready: set[int | None] = set()
        self._failed_starts = [0] * config.workers

    def keep_subprocess_alive(self) -> None:
        # uvicorn's own version pings each worker, and would kill one that is only busy parsing a huge body.
        ended = [(index, worker) for index, worker in enumerate(self.processes) if worker.exitcode is not None]
        while self._news.poll():
            self._ready.add(self._news.recv())
        for index, worker in ended:
            self._failed_starts[index] = 0 if worker.pid in self._ready else self._failed_starts[index] + 1
            self._ready.discard(worker.pid)
            if self.should_exit.is_set() or self._gives_up_on(worker, self._failed_starts[index]):
                self.should_exit.set()
                return
            logs.log.error("Worker %s ended with status %s, and is being replaced.", worker.pid, worker.exitcode)
            if SHARED_FOLDER in os.environ:
                mark_process_dead(worker.pid)  # type: ignore[no-untyped-call]
            self.processes[index] = Process(self.config, self.sockets)
            self.processes[index].start()

    def _gives_up_on(self, worker: Process, failed_starts: int) -> bool:
        if worker.exitcode == EXIT_BAD_SETTING:
            self.status = EXIT_BAD_USAGE
        elif worker.exitcode == EXIT_WARM_UP_FAILED:
            self.status = 1
        elif failed_starts >= _MOST_FAILED_STARTS:
            self.status = 1
            logs.log.error(
                "A worker ended before it was ready %s times in a row, last with status %s. Status -9 usually means "
                "too little memory; after a crash, try an empty VIEWPIPE_CACHE_DIR.",
                failed_starts,
                worker.exitcode,
            )
        return self.status != 0

    def terminate_all(self) -> None:
        # While this copy is open, new clients would wait unanswered where they could try another replica.
        for listener in self.sockets:
            listener.close()
        super().terminate_all()
