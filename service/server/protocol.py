"""uvicorn's HTTP, with a limit that it lacks."""

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

# Far above what any client sends, because the count may include the end of the request before.
_MOST_HEAD_BYTES = 2**20


class BoundedHeaders(HttpToolsProtocol):
    """Headers are gathered on the event loop and before any key is checked, so endless ones would stall everyone."""

    _head_bytes = 0

    def data_received(self, data: bytes) -> None:
        super().data_received(data)
        is_in_head = self.cycle is None or self.cycle.scope is not self.scope
        self._head_bytes = self._head_bytes + len(data) if is_in_head else 0
        if self._head_bytes > _MOST_HEAD_BYTES:
            self.send_400_response(f"The headers are over the limit of {_MOST_HEAD_BYTES:,} bytes.")
