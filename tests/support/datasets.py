"""Running `viewpipe dataset` in this process, and reading what it wrote with OpenCV."""

import json

import cv2
import numpy as np
from typer.testing import CliRunner

from service.cli.commands import cli

SMALL = ("--width", 64, "--height", 48)


def dataset(source, output, *flags, status=0):
    """Returns what it printed."""
    flags = flags if "--jobs" in flags else (*flags, "--jobs", 1)
    result = CliRunner().invoke(cli, ["dataset", *map(str, (source, "-o", output, *flags))], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def write_json(path, document):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(document, default=np.ndarray.tolist))
    return path


def read_json(path):
    return json.loads(path.read_text())


def read_image(path):
    return cv2.imread(str(path), cv2.IMREAD_UNCHANGED)


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def unprojected(depth, matrix, distortion=(0, 0, 0, 0)):
    """The points in OpenCV's camera space, where depth is above 0."""
    rows, columns = np.nonzero(depth)
    assert len(rows) > 20
    pixels = np.column_stack([columns, rows]).astype(float)[:, None]
    slopes = cv2.undistortPoints(pixels, np.reshape(matrix, (3, 3)).astype(float), np.array(distortion, float))[:, 0]
    return np.column_stack([slopes, np.ones(len(rows))]) * depth[rows, columns, None]


def off_box(points, low, high):
    """How far the farthest of them lies from a box's surface."""
    return np.abs(np.maximum(low - points, points - high).max(axis=1)).max()
