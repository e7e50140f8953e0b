"""Calling the service as its users do."""

import io
import json
import tempfile
from contextlib import contextmanager

import numpy as np
from fastapi.testclient import TestClient
from PIL import Image

from service.app import create_app
from service.runtime.settings import Settings


@contextmanager
def serving(**settings):
    with (
        tempfile.TemporaryDirectory() as folder,
        TestClient(create_app(Settings(**{"data_dir": folder} | settings))) as client,
    ):
        yield client


def changed(request, **sections):
    """The request with these fields set in its sections: `changed(request, image={"width": 9})`."""
    return request | {name: request.get(name, {}) | fields for name, fields in sections.items()}


class Api:
    def __init__(self, client):
        self.client = client

    def send(self, path, request, **options):
        return self.client.post(path, content=json.dumps(request, default=np.ndarray.tolist), **options)

    def post(self, path, request, **options):
        response = self.send(path, request, **options)
        assert response.status_code == 200, response.text
        return response

    def stage(self, name, request, **params):
        return self.post(f"/v1/stages/{name}", request, params=params).json()

    def picture(self, request):
        """(H, W, 4), as integers that are safe to subtract."""
        return np.asarray(Image.open(io.BytesIO(self.post("/v1/render", request).content)).convert("RGBA")).astype(int)

    def buffers(self, request):
        return dict(np.load(io.BytesIO(self.post("/v1/render", changed(request, image={"format": "npz"})).content)))

    def warnings(self, request):
        return json.loads(self.post("/v1/render", request).headers["Viewpipe-Warnings"])

    def refusal(self, request, path="/v1/render", status=422):
        """The pointer and the detail of the first error."""
        response = self.send(path, request)
        assert response.status_code == status, response.text[:300]
        assert response.headers["content-type"] == "application/problem+json"
        first = response.json()["errors"][0]
        return first["pointer"], first["detail"]
