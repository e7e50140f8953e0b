"""What the readers' tests ask of a mesh."""

import numpy as np
import pytest

from renderer import render
from renderer.base.errors import RequestError, UnknownFormatError
from renderer.base.limits import Limits
from renderer.formats.reading import read_model
from renderer.scene.surface import TextureMap
from tests.support.scenes import UNLIT, facing_camera, scene


def read(files, **limits):
    """From a mapping of files, or one nameless one. Text is encoded, and the result is checked."""
    files = files if isinstance(files, dict) else {"": files}
    encoded = {name: data.encode() if isinstance(data, str) else data for name, data in files.items()}
    model = read_model(encoded, Limits(**limits))
    assert_safe_for_kernels(model.mesh)
    assert sum(part.faces for part in model.parts) == model.mesh.face_count
    return model


def refusal(files, **limits):
    """The message for a file of a known format that cannot be read."""
    with pytest.raises(RequestError) as caught:
        read(files, **limits)
    assert not isinstance(caught.value, UnknownFormatError)
    return str(caught.value)


def drawn(files, *, lit=False):
    """A model's 100 x 100 frame, seen from +z, with x and y within 1."""
    request = scene({"type": "model", "id": "m"}, camera=facing_camera(), pipeline={} if lit else UNLIT)
    return render(request, models={"m": read(files)})


def outlines(mesh):
    """Each face as a list of positions."""
    return [mesh.vertices[face].tolist() for face in mesh.faces.to_lists()]


def per_corner(attribute):
    values, indices = attribute
    return values[indices]


def area(mesh):
    a, b, c = mesh.vertices[mesh.triangles].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def volume(mesh):
    """Negative for a closed mesh that is inside out."""
    return np.linalg.det(mesh.vertices[mesh.triangles]).sum() / 6


def assert_safe_for_kernels(mesh):
    def check(array, dtype, *shape):
        assert array.dtype == dtype
        assert array.shape == shape
        assert all(array.flags[flag] for flag in ("C_CONTIGUOUS", "ALIGNED", "WRITEABLE"))
        assert np.isfinite(array).all()

    def check_indices(indices, length, count):
        check(indices, np.int32, length)
        assert ((indices >= 0) & (indices < count)).all()

    count, corners = len(mesh.vertices), len(mesh.faces.items)
    check(mesh.vertices, np.float64, count, 3)
    assert np.abs(mesh.vertices).max(initial=0) <= 1e30
    for rows in (mesh.faces, mesh.lines):
        check(rows.starts, np.int32, rows.rows + 1)
        assert rows.starts[0] == 0
        assert (rows.lengths > 0).all()
        check_indices(rows.items, rows.starts[-1], count)
    check_indices(mesh.points, len(mesh.points), count)
    assert len(mesh.uvs) <= 2
    for attribute, width in [(mesh.normals, 3), *((uvs, 2) for uvs in mesh.uvs)]:
        if attribute:
            values, indices = attribute
            check(values, np.float32, len(values), width)
            check_indices(indices, corners, len(values))
    if mesh.normals:
        lengths = np.linalg.norm(mesh.normals.values, axis=1)
        assert ((lengths == 0) | (np.abs(lengths - 1) < 1e-5)).all()
    for colors, rows in ((mesh.vertex_colors, count), (mesh.face_colors, mesh.faces.rows)):
        if colors is not None:
            check(colors, np.float32, rows, 4)
            assert ((colors >= 0) & (colors <= 1)).all()
    check_indices(mesh.surface_numbers, mesh.element_count, len(mesh.surfaces))
    for surface in mesh.surfaces:
        fractions = [*(surface.color or ()), *surface.emissive, surface.opacity, surface.metallic, surface.roughness]
        assert all(0 <= value <= 1 for value in fractions)
        for field in vars(surface).values():
            if isinstance(field, TextureMap):
                check(field.bitmap.texels, np.uint8, *field.bitmap.texels.shape[:2], 4)
                assert field.bitmap.texels.size
                assert np.isfinite(field.transform).all()
                assert field.uv_set < len(mesh.uvs) or not mesh.faces.rows
