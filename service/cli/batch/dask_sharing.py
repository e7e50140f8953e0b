"""`Pool.share` on a Dask cluster."""

from typing import Any

from distributed import WorkerPlugin

from service.cli.batch.sharing import SHARED


class Share(WorkerPlugin):
    """The scheduler keeps a plugin and hands it to each worker, also to one that joins later."""

    def __init__(self, key: str, value: object) -> None:
        self._key, self._value = key, value

    def setup(self, worker: Any) -> None:
        SHARED[self._key] = self._value

    def teardown(self, worker: Any) -> None:
        SHARED.pop(self._key, None)
