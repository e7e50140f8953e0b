"""A real `viewpipe serve`: under a memory cap, past its deadline, left by a client, stopped and killed."""

import gzip
import json
import platform
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil
import pytest

from benchmarks.limits import MEMORY_CAP, over_limit_requests
from benchmarks.serving import ROOT, VIEWPIPE, environment, free_port, running, wait_until
from service.store.folder import Store, id_of
from tests.support.scenes import BOX, scene
from tests.support.uploads import PAINTED_OBJ, STL, is_red, pixels

pytestmark = pytest.mark.process

# Minutes of work: thousands of boxes that each fill a large picture.
ENDLESS = scene(*[BOX] * 5000, image={"width": 3000, "height": 3000, "samples": 16})
RUNNING = "viewpipe_running_requests"


@pytest.fixture(scope="module")
def service():
    with running(memory_cap=MEMORY_CAP, api_keys="key") as service:
        service.client.headers["Authorization"] = "Bearer key"
        yield service


def serves(service):
    return service.client.post("/v1/render", json=scene(BOX)).status_code == 200


def begin(service, body, length=None, path="/v1/render"):
    """A connection on which a request has been sent, and nothing read."""
    connection = socket.create_connection((service.client.base_url.host, service.client.base_url.port), timeout=60)
    head = (
        f"POST {path} HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer key\r\nContent-Length: {length or len(body)}\r\n\r\n"
    )
    connection.sendall(head.encode() + body)
    return connection


def goes_idle(service):
    wait_until(lambda: service.metric(RUNNING) == 0, 20)
    (worker,) = service.workers
    before = sum(worker.cpu_times()[:2])
    time.sleep(0.5)
    return sum(worker.cpu_times()[:2]) - before < 0.05


def test_under_a_memory_cap_each_limit_refuses_and_the_next_request_is_served(service):
    for setting, path, sent in over_limit_requests():
        refusal = service.client.post(path, **sent)
        assert refusal.status_code in (413, 422), setting
        assert f"({setting})" in refusal.json()["detail"]
        assert serves(service)


def test_a_declared_length_is_refused_before_the_body_comes(service):
    with begin(service, b"", 10**12) as connection:
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_endless_headers_are_cut_off(service):
    with socket.create_connection(
        (service.client.base_url.host, service.client.base_url.port), timeout=20
    ) as connection:
        connection.sendall(b"GET /health HTTP/1.1\r\nCookie: ".ljust(2**20 + 1, b"a"))
        assert b"headers are over the limit" in connection.recv(1000)
    assert service.client.post("/v1/render", content=json.dumps(scene(BOX)).ljust(3 * 2**20)).status_code == 200


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs glibc")
def test_an_idle_worker_gives_back_what_large_requests_took(service):
    request = scene({"type": "torus", "segments": 500}, pipeline={"style": "hidden_line"})
    service.forget_peak()
    before = service.memory()
    for _ in range(2):
        service.client.post("/v1/render", json=request).raise_for_status()
    assert service.memory("VmHWM") > before + 100 * 10**6
    wait_until(lambda: service.memory() < before + 25 * 10**6, 10)


def test_a_client_that_leaves_stops_its_work(service):
    with begin(service, json.dumps(ENDLESS).encode()):
        wait_until(lambda: service.metric(RUNNING) == 1)
        assert service.client.get("/health").status_code == 200
    assert goes_idle(service)
    assert 499 in [line.get("status") for line in service.log()]


def test_the_command_line_can_use_a_running_service(service, tmp_path):
    for name, data in (PAINTED_OBJ | {"scene.json": gzip.compress(json.dumps(scene(BOX)).encode())}).items():
        (tmp_path / name).write_bytes(data)

    def render(name, *options):
        command = [*VIEWPIPE, "render", tmp_path / name, "-o", "-", "--server", service.url, *options]
        return subprocess.run(command, cwd=ROOT, capture_output=True, timeout=60)

    assert is_red(pixels(render("pyramid.obj", "--key", "key").stdout))
    assert pixels(render("scene.json", "--key", "key", "--width", "30").stdout).shape == (100, 30, 4)
    refused = render("scene.json")
    assert refused.returncode == 1
    assert b"--key" in refused.stderr


def test_after_a_deadline_the_processor_goes_idle_and_a_stalled_body_is_dropped():
    with running(deadline_seconds=1) as service, begin(service, b"{", 100) as stalled:
        assert service.client.post("/v1/render", json=ENDLESS).status_code == 503
        assert goes_idle(service)
        assert stalled.recv(100).startswith(b"HTTP/1.1 408")
        assert serves(service)


def test_sigterm_finishes_what_is_running():
    with running() as service, ThreadPoolExecutor(1) as thread:
        request = scene(*[BOX] * 20, image={"width": 2000, "height": 2000})
        body = json.dumps(request).encode()
        with begin(service, body[:-1], len(body)) as unfinished:
            rendering = thread.submit(service.client.post, "/v1/render", json=request)
            wait_until(lambda: rendering.done() or service.metric(RUNNING) == 1)
            service.process.terminate()
            wait_until(lambda: "Shutting down" in [line["message"] for line in service.log()])
            unfinished.sendall(body[-1:])
            assert unfinished.makefile("rb").read().endswith(rendering.result().raise_for_status().content)
        assert service.process.wait(60) == 0


def test_a_worker_that_dies_is_replaced_and_none_outlives_the_supervisor():
    with running(workers=2) as service:
        assert all(httpx.get(f"{service.url}/health", trust_env=False).is_success for _ in range(6))
        victim = service.workers[0]
        victim.kill()
        wait_until(lambda: victim not in service.workers and len(service.workers) == 2)
        service.wait_until_ready()
        assert serves(service)
        assert service.metric('viewpipe_requests_total{method="GET",route="/health",status="200"}') >= 7
        workers = service.workers
        service.process.kill()
        wait_until(lambda: all(map(has_ended, workers)))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_bad_setting_ends_the_service_with_its_name():
    command = [*VIEWPIPE, "serve", "--port", str(free_port())]
    ended = subprocess.run(command, cwd=ROOT, env=environment(max_pixels=-1), capture_output=True, timeout=60)
    assert ended.returncode == 2
    assert b"VIEWPIPE_MAX_PIXELS" in ended.stderr


_BROKEN_RENDERER = """
import os, sys
class Saboteur:
    def find_spec(self, name, *_):
        if name == "renderer.warmup":
            %s
sys.meta_path.insert(0, Saboteur())
"""


@pytest.mark.parametrize(
    ("failure", "reason"),
    [("raise OSError('no such instruction')", "no such instruction"), ("os.kill(os.getpid(), 9)", "status -9")],
    ids=["error", "crash"],
)
def test_a_worker_that_cannot_warm_up_ends_the_service_with_the_reason(tmp_path, failure, reason):
    (tmp_path / "sitecustomize.py").write_text(_BROKEN_RENDERER % failure)
    command, variables = [*VIEWPIPE, "serve", "--port", str(free_port())], environment() | {"PYTHONPATH": str(tmp_path)}
    ended = subprocess.run(command, cwd=ROOT, env=variables, capture_output=True, timeout=60)
    assert ended.returncode == 1
    errors = [line["message"] for line in map(json.loads, ended.stderr.splitlines()) if line["level"] == "error"]
    assert reason in errors[-1]


_KILLED_WRITER = """
import os, sys, pathlib, service.store.folder as store
write = store._write_durably
def write_half(path, data):
    if len(data) == 9999:
        write(path, data[:5000])
        os.kill(os.getpid(), 9)
    write(path, data)
store._write_durably = write_half
files = {"": bytes(9999)}
store.Store(pathlib.Path(sys.argv[1]), 10**6).write(store.id_of(files), files)
"""


def test_a_process_killed_in_mid_upload_leaves_no_half_model(tmp_path):
    assert subprocess.run([sys.executable, "-c", _KILLED_WRITER, tmp_path], cwd=ROOT).returncode == -signal.SIGKILL
    assert [len(list((tmp_path / name).iterdir())) for name in ("models", "staging")] == [0, 1]
    # The dead writer holds no lock, and what it had counted is not lost to the quota.
    Store(tmp_path, 2 * 4096).write(id_of({"": STL}), {"": STL})
    assert not any((tmp_path / "staging").iterdir())
