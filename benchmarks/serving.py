"""A real `viewpipe serve` on loopback, to measure or to test."""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import httpx
import psutil

ROOT = Path(__file__).parents[1]
VIEWPIPE = [sys.executable, "-m", "service"]
# The first start compiles the kernels.
_SECONDS_TO_START = 400
# Idle connections are dropped before the server drops them, so that none is reused as it closes.
_SECONDS_TO_KEEP_ALIVE = 2


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def wait_until(condition: Callable[[], object], seconds: float = 60) -> None:
    end = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > end:
            raise TimeoutError(f"Still not so after {seconds} s: {condition}")
        time.sleep(0.01)


def environment(**settings: object) -> dict[str, str]:
    return os.environ | {f"VIEWPIPE_{name.upper()}": str(value) for name, value in settings.items()}


def spawned_by(pid: int) -> list[psutil.Process]:
    """The living workers that `multiprocessing` started for a process."""
    workers = []
    for child in psutil.Process(pid).children():
        with suppress(psutil.NoSuchProcess):
            workers += [child] if "spawn_main" in " ".join(child.cmdline()) else []
    return workers


def kill_tree(process: "subprocess.Popen[Any]") -> None:
    if process.poll() is None:
        for member in [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


class Service:
    def __init__(self, process: "subprocess.Popen[bytes]", client: httpx.Client, log: Path) -> None:
        self.process, self.client, self._log = process, client, log
        self.url = str(client.base_url)

    def is_ready(self) -> bool:
        if self.process.poll() is not None:
            raise RuntimeError(f"The service ended:\n{self._log.read_text()}")
        with suppress(httpx.TransportError):
            return self.client.get("/health").status_code == 200
        return False

    def wait_until_ready(self) -> None:
        wait_until(self.is_ready, _SECONDS_TO_START)

    def log(self) -> list[dict[str, Any]]:
        return [json.loads(line) for line in self._log.read_text().split("\n")[:-1]]

    @property
    def workers(self) -> list[psutil.Process]:
        return spawned_by(self.process.pid)

    def metric(self, name: str) -> float:
        found = re.search(rf"^{re.escape(name)} (\S+)$", self.client.get("/metrics").text, re.MULTILINE)
        return float(found[1]) if found else 0

    def memory(self, field: str = "VmRSS") -> int:
        """The first worker's resident bytes; with `VmHWM`, their peak. Linux only."""
        status = Path(f"/proc/{self.workers[0].pid}/status").read_text()
        return 1024 * int(status.partition(f"{field}:")[2].split()[0])

    def forget_peak(self) -> None:
        Path(f"/proc/{self.workers[0].pid}/clear_refs").write_text("5")


@contextmanager
def started(
    host: str = "127.0.0.1", port: int = 0, memory_cap: int = 0, checkout: Path = ROOT, **settings: object
) -> Iterator[Service]:
    """It may not be ready yet. `memory_cap` limits the address space, which is harsher than a container's limit."""
    port = port or free_port()
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("wb") as log:
        command = [*VIEWPIPE, "serve", "--host", host, "--port", str(port)]
        variables = environment(**{"data_dir": Path(folder, "data")} | settings) | {"TMPDIR": folder}
        process = subprocess.Popen(command, cwd=checkout, env=variables, stdin=subprocess.DEVNULL, stderr=log)
        try:
            if memory_cap:
                psutil.Process(process.pid).rlimit(psutil.RLIMIT_AS, (memory_cap, memory_cap))
            with new_client(f"http://{host}:{port}") as client:
                yield Service(process, client, Path(log.name))
        finally:
            kill_tree(process)


@contextmanager
def running(**options: Any) -> Iterator[Service]:
    with started(**options) as service:
        service.wait_until_ready()
        yield service


def new_client(url: str) -> httpx.Client:
    return httpx.Client(
        base_url=url, timeout=120, trust_env=False, limits=httpx.Limits(keepalive_expiry=_SECONDS_TO_KEEP_ALIVE)
    )


def picture_fetcher(url: str) -> Callable[[Any], bytes]:
    """Posts a request, or its bytes, to /v1/render. httpx would add about as long as a small picture takes to draw."""
    connection = HTTPConnection(httpx.URL(url).netloc.decode())
    idle_since = time.monotonic()

    def fetch(request: Any) -> bytes:
        nonlocal idle_since
        if time.monotonic() - idle_since > _SECONDS_TO_KEEP_ALIVE:
            connection.close()
        connection.request(
            "POST", "/v1/render", request if isinstance(request, bytes) else json.dumps(request).encode()
        )
        answer = connection.getresponse()
        content, idle_since = answer.read(), time.monotonic()
        if answer.status != 200:
            raise RuntimeError(content.decode())
        return content

    return fetch
