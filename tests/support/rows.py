"""A request in which some fields matter, with another value for each."""

import json
from collections.abc import Callable
from typing import Any, NamedTuple


class Call(NamedTuple):
    path: str
    body: Any
    query: dict = {}

    def send(self, client):
        content = self.body if isinstance(self.body, str | bytes) else json.dumps(self.body)
        return client.post(self.path, content=content, params=self.query)


class Row(NamedTuple):
    owner: str
    """A model of the schema, or the path of a route with query parameters."""
    call: Callable[[dict], Call]
    """Puts a part in its place in a request."""
    part: dict
    changes: dict


def query_row(path, part, body, **changes):
    return Row(path, lambda query: Call(path, body, query), part, changes)


def model_row(owner, call, part, /, **changes):
    return Row(owner, call, part, changes)


def whole(path, **query):
    return lambda part: Call(path, part, query)
