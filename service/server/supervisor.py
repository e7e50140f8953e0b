"""`viewpipe serve`: a small process that holds the port, and replaces any worker that dies."""

import gc
import logging
import math
import os
import signal
import tempfile
from contextlib import ExitStack
from typing import TYPE_CHECKING

import uvicorn
from prometheus_client.multiprocess import mark_process_dead
from uvicorn.config import STARTUP_FAILURE
from uvicorn.supervisors.multiprocess import SIGNALS, Multiprocess, Process

from service.runtime import logs
from service.runtime.metrics import SHARED_FOLDER
from service.runtime.process_settings import EXIT_BAD_USAGE, ProcessSettings
from service.server.parent_watch import exit_with_parent

if TYPE_CHECKING:
    from fastapi import FastAPI

# A mesh in JSON is millions of small lists, none in a cycle. Collecting while they are made triples the time.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 1_000_000
_SECONDS_TO_SEND_LAST_ANSWERS = 5


def serve(host: str, port: int) -> int:
    """Run until told to stop. Returns the exit status."""
    settings = ProcessSettings.or_exit()
    config = uvicorn.Config(
        f"{__name__}:worker_app",
        host,
        port,
        factory=True,
        workers=settings.workers,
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
        supervisor = _Supervisor(config, [config.bind_socket()])
        for number, handler in usual.items():
            signal.signal(number, handler)
        supervisor.run()
    return EXIT_BAD_USAGE if any(worker.exitcode == STARTUP_FAILURE for worker in supervisor.processes) else 0


class _Supervisor(Multiprocess):
    def keep_subprocess_alive(self) -> None:
        # uvicorn's own version pings each worker, and would kill one that is only busy parsing a huge body.
        for index, worker in enumerate(self.processes):
            if worker.exitcode is None or self.should_exit.is_set():
                continue
            if worker.exitcode == STARTUP_FAILURE:
                self.should_exit.set()
                return
            logs.log.error("Worker %s ended with status %s, and is being replaced.", worker.pid, worker.exitcode)
            if SHARED_FOLDER in os.environ:
                mark_process_dead(worker.pid)  # type: ignore[no-untyped-call]
            self.processes[index] = Process(self.config, self.sockets)
            self.processes[index].start()

    def terminate_all(self) -> None:
        # While this copy is open, new clients would wait unanswered where they could try another replica.
        for listener in self.sockets:
            listener.close()
        super().terminate_all()


def worker_app() -> "FastAPI":
    """Runs in each worker, which starts to listen only after this."""
    exit_with_parent()
    logging.captureWarnings(True)
    # uvicorn's handlers would put off stopping until the kernels are compiled.
    handlers = {number: signal.signal(number, signal.SIG_DFL) for number in (signal.SIGINT, signal.SIGTERM)}
    app = _warm_app()
    for number, handler in handlers.items():
        signal.signal(number, handler)
    gc.freeze()
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    return app


def _warm_app() -> "FastAPI":
    from renderer.warmup import is_compiled, warm_up
    from service.app import create_app
    from service.runtime.settings import Settings
    from service.store.folder import StoreFormatError

    try:
        app = create_app(Settings.or_exit(STARTUP_FAILURE))
    except StoreFormatError as error:
        logs.log.error(str(error))
        raise SystemExit(STARTUP_FAILURE) from None
    if not is_compiled():
        logs.log.info("Compiling the renderer for this processor. This happens once, and the port opens after it.")
    warm_up()
    return app
