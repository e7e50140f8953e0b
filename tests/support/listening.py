"""The service on a port of its own, for programs that need a URL. It runs in this process, whose kernels are loaded."""

import socket
import tempfile
import threading
from contextlib import contextmanager

import httpx
import uvicorn

from service.app import create_app
from service.runtime.settings import Settings


@contextmanager
def listening(**settings):
    with tempfile.TemporaryDirectory() as folder, socket.create_server(("127.0.0.1", 0)) as port:
        app = create_app(Settings(**{"data_dir": folder} | settings))
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, loop="asyncio"))
        thread = threading.Thread(target=server.run, args=([port],), daemon=True)
        thread.start()
        url = f"http://127.0.0.1:{port.getsockname()[1]}"
        try:
            # The connection waits in the socket's backlog until the kernels are compiled.
            httpx.get(f"{url}/health", timeout=600).raise_for_status()
            yield url
        finally:
            server.should_exit = True
            thread.join()
