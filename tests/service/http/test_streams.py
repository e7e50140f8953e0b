"""A streamed answer on a real connection: whole, refused before it begins, or cut off."""

import threading
from contextlib import contextmanager

import httpx
import pytest
import uvicorn

from benchmarks.serving import free_port, new_client, wait_until
from renderer import RequestError
from service.app import create_app
from service.http.jobs import Job
from service.runtime.settings import Settings

CHUNK = bytes(1 << 16)


@contextmanager
def streaming(**settings):
    """`POST /chunks?count=&fails=` streams that many chunks. Yields a client, and a list that notes each end."""
    app, port, ended = create_app(Settings(**settings)), free_port(), []

    @app.post("/chunks")
    async def chunks(job: Job, count: int, fails: bool = False):
        def produce():
            try:
                yield from (CHUNK for _ in range(count))
                if fails:
                    raise RequestError("", "It failed.")
            finally:
                ended.append(count)

        return await job.stream(produce, "application/zip")

    server = uvicorn.Server(uvicorn.Config(app, port=port, log_config=None, ws="none"))
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    try:
        wait_until(lambda: server.started, 400)
        with new_client(f"http://127.0.0.1:{port}") as client:
            yield client, ended
    finally:
        server.should_exit = True
        thread.join(30)


def test_a_stream_is_whole_or_refused_or_cut_off():
    with streaming() as (client, _):
        assert client.post("/chunks?count=50").content == CHUNK * 50
        assert client.post("/chunks?count=0&fails=true").status_code == 422
        with pytest.raises(httpx.TransportError):
            client.post("/chunks?count=3&fails=true")


def test_a_client_that_leaves_ends_the_work():
    with streaming(deadline_seconds=600) as (client, ended):
        with client.stream("POST", f"/chunks?count={10**7}"):
            pass
        wait_until(lambda: ended, 20)


def test_a_client_that_does_not_read_holds_no_thread_past_the_deadline():
    with streaming(deadline_seconds=0.5) as (client, ended), client.stream("POST", f"/chunks?count={10**7}") as stream:
        wait_until(lambda: ended, 20)
        with pytest.raises(httpx.TransportError):
            stream.read()
