"""The queue, the memory budget and the deadline, with routes whose work ends only when a test lets it."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
from fastapi import Response

from benchmarks.serving import wait_until
from renderer.base import deadline
from service.http.jobs import Job
from service.runtime.errors import BusyError
from service.work.memory_pool import Memory
from service.work.threads import Task
from tests.support.api import Api, serving
from tests.support.scenes import BOX, scene
from tests.support.uploads import STL

MB = 10**6


class Gate:
    """`POST /gate?need=` claims that much memory, and works until the gate is opened or it is stopped."""

    def __init__(self, client, threads):
        self.client, self._threads = client, threads
        self.opened, self.entered, self.left = threading.Event(), [], []

        @client.app.post("/gate")
        async def gate(job: Job, need: int = 0):
            return await job.run(lambda: self._work(job, need))

    def _work(self, job, need):
        job.estimate.need("gate", need)
        self.entered.append(need)
        try:
            while not self.opened.wait(0.002):
                deadline.check()
        finally:
            self.left.append(need)
        return Response()

    def send(self, need=0, content=b""):
        return self._threads.submit(self.client.post, "/gate", params={"need": need}, content=content)

    def wait_for(self, metric, value):
        wait_until(lambda: f"\nviewpipe_{metric} {value}.0\n" in self.client.get("/metrics").text)


@contextmanager
def gated(**settings):
    with serving(**settings) as client, ThreadPoolExecutor(8) as threads:
        gate = Gate(client, threads)
        try:
            yield gate
        finally:
            gate.opened.set()


def test_a_full_queue_gives_429_while_health_answers_and_loses_no_one():
    with gated(concurrency=1, max_queue=2) as gate:
        sent = [gate.send() for _ in range(3)]
        gate.wait_for("queued_requests", 2)
        refusal = Api(gate.client).send("/v1/render", scene(BOX))
        assert (refusal.status_code, refusal.headers["retry-after"]) == (429, "1")
        assert "VIEWPIPE_MAX_QUEUE" in refusal.json()["detail"]
        assert gate.client.get("/health").status_code == 200
        gate.opened.set()
        assert [each.result().status_code for each in sent] == [200] * 3
        gate.wait_for("running_requests", 0)
        Api(gate.client).picture(scene(BOX))


def test_queued_bodies_are_weighed():
    with gated(max_queue_bytes=1000) as gate:
        alone = gate.send(content=bytes(1500))
        wait_until(lambda: gate.entered)
        assert "VIEWPIPE_MAX_QUEUE_BYTES" in Api(gate.client).refusal(scene(BOX), status=429)[1]
        gate.opened.set()
        assert alone.result().status_code == 200
        Api(gate.client).picture(scene(BOX))


def test_a_request_waits_for_memory_while_a_small_one_passes():
    with gated(concurrency=3, max_work_bytes=100 * MB) as gate:
        sent = [gate.send(60 * MB), gate.send(60 * MB)]
        gate.wait_for("running_requests", 2)
        Api(gate.client).picture(scene(BOX))
        assert len(gate.entered) == 1
        gate.opened.set()
        assert [each.result().status_code for each in sent] == [200, 200]
        assert gate.client.app.state.admission.memory.claimed == 0


def test_of_two_that_wait_for_each_other_one_gives_way():
    memory = Memory(100)
    for owner in "ab":
        memory.claim(owner, 40)

    def grow(owner):
        try:
            memory.claim(owner, 70)
        except BusyError:
            return "gave way"
        finally:
            memory.release(owner)
        return "grew"

    with ThreadPoolExecutor(2) as threads:
        assert sorted(threads.map(grow, "ab")) == ["gave way", "grew"]


@pytest.mark.parametrize(("refusal", "status"), [(BusyError("", "Try again."), 429), (deadline.StoppedError(), 499)])
@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("/v1/render/file", STL),
        ("/v1/models", STL),
        ("/v1/render", json.dumps(scene({"mesh": BOX, "material": {"texture": "data:,P5 2 1 255 ab"}}))),
    ],
    ids=["file", "model", "texture"],
)
def test_a_failed_wait_for_memory_is_never_blamed_on_the_request(monkeypatch, path, body, refusal, status):
    claims, failing = [], 0

    def claim(memory, owner, amount):
        claims.append(amount)
        if len(claims) == failing:
            raise refusal

    monkeypatch.setattr(Memory, "claim", claim)
    statuses = []
    # Each claim fails in turn, until none is left to fail.
    with serving() as client:
        while len(claims) >= failing:
            claims, failing = [], failing + 1
            statuses.append(client.post(path, content=body).status_code)
    assert len(statuses) > 2
    assert set(statuses[:-1]) == {status}


@pytest.mark.parametrize(
    ("request_", "accept"),
    [
        (scene(BOX, image={"width": 4000, "height": 4000}), "image/png"),
        (scene(BOX, image={"width": 1000, "height": 1000}), "application/x-npz"),
        (scene({"type": "sphere", "segments": 2000}), "image/png"),
        ({"scene": {"objects": [{}] * 100_000}}, "image/png"),
    ],
)
def test_what_could_never_fit_is_refused_by_its_setting(request_, accept):
    with serving(max_work_bytes=50 * MB) as client:
        refusal = Api(client).send("/v1/render", request_, headers={"Accept": accept})
        assert refusal.status_code == 422
        assert "VIEWPIPE_MAX_WORK_BYTES" in refusal.json()["detail"]
        Api(client).picture(scene(BOX, image={"width": 1000, "height": 1000}))


def test_a_shaded_cloud_fits_in_400_bytes_a_point():
    """So ten million fit in the half of 8 GB that requests may use."""
    head = b"FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS 50000\nDATA binary\n"
    cloud = head + np.random.default_rng(0).random((50_000, 3)).astype("<f4").tobytes()
    with serving(max_work_bytes=400 * 50_000) as client:
        assert client.post("/v1/render/file?size=32", content=cloud).status_code == 200


def test_the_deadline_stops_the_work_before_it_answers():
    with gated(deadline_seconds=0.3) as gate:
        late = gate.send().result()
        assert late.status_code == 503
        assert "VIEWPIPE_DEADLINE_SECONDS" in late.json()["detail"]
        assert gate.left == gate.entered


def test_time_in_the_queue_counts_and_a_late_request_never_starts():
    with gated(concurrency=1, deadline_seconds=0.2) as gate:
        gate.client.app.state.admission.submit(Task(gate.opened.wait, report=lambda: None))
        late = gate.send().result()
        assert late.status_code == 503
        assert "in the queue" in late.json()["detail"]
        gate.wait_for("queued_requests", 0)
    assert gate.entered == []


def test_running_out_of_memory_is_no_500():
    def exhaust():
        raise MemoryError

    with serving() as client:

        @client.app.post("/exhaust")
        async def route(job: Job):
            return await job.run(exhaust)

        assert "memory" in Api(client).refusal({}, "/exhaust")[1]
