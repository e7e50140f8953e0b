"""A minute of overload, and memory over many varied requests: `python -m benchmarks soak`."""

import json
import random
import statistics
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import renderer
from benchmarks.serving import Service, new_client, running
from benchmarks.timing import print_heading, print_row
from benchmarks.upload import binary_stl

_OVERLOAD, _SECONDS, _QUEUE = 4, 60, 16
_REQUESTS, _READINGS = 5000, 10
# Enough that the queue fills, and so that a sender is always free when a request is due.
_SENDERS = 3 * _QUEUE


def _heavy(number: int) -> dict[str, Any]:
    return {
        "scene": {"objects": [{"mesh": {"type": "torus", "segments": 200 + number}}]},
        "camera": {"orbit": {"azimuth": 40 * number, "elevation": 10 + 5 * number}},
        "image": {"width": 1920, "height": 1080},
    }


def overload(service: Service, seconds: float, senders: int) -> tuple[float, Counter[str], list[float]]:
    """The capacity in pictures a second, a count of the outcomes at four times that, and /health's times."""
    pictures = [(json.dumps(_heavy(number)), renderer.render(_heavy(number)).encode()) for number in range(8)]

    def send(number: int) -> str:
        body, expected = pictures[number % len(pictures)]
        response = service.client.post("/v1/render", content=body)
        if response.status_code != 200:
            return str(response.status_code)
        return "right picture" if response.content == expected else "wrong picture"

    trials, began = min(100, round(8 * seconds)), time.perf_counter()
    with ThreadPoolExecutor(2) as pair:
        assert set(pair.map(send, range(trials))) == {"right picture"}
    capacity = trials / (time.perf_counter() - began)

    rate, began, health = _OVERLOAD * capacity, time.perf_counter(), []

    def send_on_time(number: int) -> str:
        time.sleep(max(0.0, began + number / rate - time.perf_counter()))
        return send(number)

    with ThreadPoolExecutor(senders) as threads, new_client(service.url) as monitor:
        outcomes = threads.map(send_on_time, range(round(rate * seconds)))
        while time.perf_counter() < began + seconds:
            health.append(1000 * monitor.get("/health").raise_for_status().elapsed.total_seconds())
            time.sleep(0.1)
        return capacity, Counter(outcomes), health


def _send_varied(service: Service, number: int) -> int:
    dice, client = random.Random(number), service.client
    size = {"width": dice.randint(16, 640), "height": dice.randint(16, 480)}
    mesh = {"type": dice.choice(["sphere", "torus", "cone"]), "segments": dice.randint(3, 40)}
    kind = dice.choice(["picture"] * 5 + ["stage", "file", "stored", "invalid", "not JSON"])
    if kind in ("file", "stored"):
        # The header makes each upload a new model.
        content = (b"%d" % number).ljust(80) + binary_stl(dice.randint(200, 20_000))[80:]
        if kind == "file":
            return client.post("/v1/render/file", content=content, params=size).status_code
        mesh = {"type": "model", "id": client.post("/v1/models", content=content).json()["id"]}
    request = {
        "scene": {"objects": [{"mesh": mesh, "transform": [{"type": "scale", "by": dice.uniform(0.5, 2)}]}]},
        "pipeline": {
            "style": dice.choice(["solid", "edges", "wireframe"]),
            "visibility": dice.choice(["zbuffer", "painter"] + ["bsp", "newell", "warnock"] * (kind != "stored")),
        },
        "image": size | {"format": "gif" if kind == "invalid" else dice.choice(["png", "jpeg", "webp", "npz"])},
    }
    body = json.dumps(request)[: -1 if kind == "not JSON" else None]
    return client.post("/v1/stages/clipped" if kind == "stage" else "/v1/render", content=body).status_code


def _report_overload() -> None:
    with running(max_queue=_QUEUE) as service:
        capacity, outcomes, health = overload(service, _SECONDS, _SENDERS)
    print(f"{_SECONDS} s at {_OVERLOAD} times a capacity of {capacity:.1f} pictures a second: {dict(outcomes)}.")
    print(f"/health meanwhile: median {statistics.median(health):.0f} ms, slowest {max(health):.0f} ms.\n")
    assert set(outcomes) == {"right picture", "429"}


def _report_memory() -> None:
    print_heading("requests", "worker's memory, MB", "statuses so far")
    statuses, step = Counter[int](), _REQUESTS // _READINGS
    # A small cache of models fills early, so that any later growth is a leak.
    with running(model_cache_bytes="32MB") as service, ThreadPoolExecutor(4) as threads:
        for first in range(0, _REQUESTS, step):
            statuses.update(threads.map(lambda number: _send_varied(service, number), range(first, first + step)))
            print_row(first + step, round(service.memory() / 1e6), dict(sorted(statuses.items())))
    assert set(statuses) == {200, 400, 422}


def main() -> None:
    _report_overload()
    _report_memory()
