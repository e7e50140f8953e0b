"""How a worker process begins."""

import gc
import logging
import os
import signal
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING

from uvicorn.config import STARTUP_FAILURE

from service.runtime import logs
from service.server.parent_watch import exit_with_parent
from service.work.idle_memory import give_back

if TYPE_CHECKING:
    from fastapi import FastAPI

EXIT_BAD_SETTING, EXIT_WARM_UP_FAILED = STARTUP_FAILURE, 4

# A mesh in JSON is millions of small lists, none in a cycle. Collecting while they are made triples the time.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 1_000_000


def worker_app(ready: Connection) -> "FastAPI":
    """Runs in each worker, which starts to listen only after this. It then sends its process id to `ready`."""
    exit_with_parent()
    logging.captureWarnings(True)
    # uvicorn's handlers would put off stopping until the kernels are compiled.
    handlers = {number: signal.signal(number, signal.SIG_DFL) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        app = _warm_app()
    except Exception as error:
        logs.log.exception("The renderer could not be loaded: %r", error)
        raise SystemExit(EXIT_WARM_UP_FAILED) from None
    for number, handler in handlers.items():
        signal.signal(number, handler)
    give_back()  # Compiling leaves much behind.
    gc.freeze()
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    ready.send(os.getpid())
    return app


def _warm_app() -> "FastAPI":
    from renderer.warmup import is_compiled, warm_up
    from service.app import create_app
    from service.runtime.errors import StoreFormatError
    from service.runtime.settings import Settings

    try:
        app = create_app(Settings.or_exit(EXIT_BAD_SETTING))
    except StoreFormatError as error:
        logs.log.error(str(error))
        raise SystemExit(EXIT_BAD_SETTING) from None
    if not is_compiled():
        logs.log.info("Compiling the renderer for this processor. This happens once, and the port opens after it.")
    warm_up()
    return app
