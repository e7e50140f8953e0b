"""What Prometheus is told. With several workers, each writes to a shared folder and any of them reports for all."""

import os
from collections.abc import Mapping
from functools import cache

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector

SHARED_FOLDER = "PROMETHEUS_MULTIPROC_DIR"

_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60)


class Metrics:
    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        requests = Counter(
            "viewpipe_requests", "Requests answered.", ["method", "route", "status"], registry=self._registry
        )
        request_seconds = self._times("request", "From the first byte in to the last byte out.", "route")
        queue_seconds = self._times("queue", "Time spent waiting for a worker thread.")
        stage_seconds = self._times("stage", "Time spent in each stage of the pipeline.", "stage")
        # Finding a series by its labels takes longer than adding to it.
        self._requests, self._request_seconds = cache(requests.labels), cache(request_seconds.labels)
        self._stage_seconds = cache(lambda stage: queue_seconds if stage == "queue" else stage_seconds.labels(stage))
        self._running = self._level("running_requests", "Requests that are being worked on.")
        self._queued = self._level("queued_requests", "Requests that wait for a worker thread.")
        self.cached_bytes = self._level("model_cache_bytes", "The estimated size of the parsed models in memory.")

    def count_request(self, method: str, route: str, status: int, seconds: float, stages: Mapping[str, float]) -> None:
        self._requests(method, route, status).inc()
        self._request_seconds(route).observe(seconds)
        for stage, took in stages.items():
            self._stage_seconds(stage).observe(took)

    def set_load(self, running: int, queued: int) -> None:
        self._running.set(running)
        self._queued.set(queued)

    def report(self) -> bytes:
        if SHARED_FOLDER not in os.environ:
            return generate_latest(self._registry)
        everyone = CollectorRegistry()
        MultiProcessCollector(everyone)  # type: ignore[no-untyped-call]
        return generate_latest(everyone)

    def _times(self, name: str, meaning: str, *labels: str) -> Histogram:
        return Histogram(f"viewpipe_{name}_seconds", meaning, labels, buckets=_SECONDS, registry=self._registry)

    def _level(self, name: str, meaning: str) -> Gauge:
        return Gauge(f"viewpipe_{name}", meaning, multiprocess_mode="livesum", registry=self._registry)
