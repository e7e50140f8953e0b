"""Model files to upload, and a way to look at the pictures of them."""

import io

import numpy as np
from PIL import Image

from tests.formats import samples

STL = samples.stl_binary()
PAINTED_OBJ = {
    "pyramid.obj": b"mtllib paints.mtl\nusemtl red\n" + samples.obj().encode(),
    "paints.mtl": b"newmtl red\nKd 1 0 0\n",
}


def form(files):
    return [("file", item) for item in files.items()]


def pixels(content):
    return np.asarray(Image.open(io.BytesIO(content)).convert("RGBA")).astype(int)


def is_red(picture):
    """At its centre."""
    red, green, blue, _ = picture[picture.shape[0] // 2, picture.shape[1] // 2]
    return red > 2 * max(green, blue)


def model(model_id):
    return {"type": "model", "id": model_id}
