"""Which edges of a mesh are those of the part."""

import math

import numpy as np
import pytest
import trimesh

from tests.support.drawings import length_in, segments_in, svg_of
from tests.support.scenes import facing_camera, scene

SQUARE = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
FLAWED_SQUARES = {
    "a vertex that differs in its last digit": ([*SQUARE, [1e-16, 0, 0]], [[0, 1, 2], [4, 2, 3]]),
    "a T-junction": ([*SQUARE, [0.3, 0.3, 0]], [[0, 1, 2], [0, 4, 3], [4, 2, 3]]),
    "a T-junction, wound wrongly": ([*SQUARE, [0.3, 0.3, 0]], [[2, 1, 0], [0, 4, 3], [4, 2, 3]]),
    "a face with no area": ([*SQUARE, [0.5, 0.5, 0]], [[0, 1, 2], [0, 4, 3], [4, 2, 3], [0, 2, 4]]),
    "a needle on edge": ([*SQUARE, [0.5, 0.5, 1e-8]], [[0, 1, 2], [0, 4, 3], [4, 2, 3], [0, 2, 4]]),
}


def drawn(api, mesh, **options):
    """Seen along z, at 50 pixels a unit."""
    if isinstance(mesh, trimesh.Trimesh):
        mesh = {"vertices": mesh.vertices, "faces": mesh.faces}
    options = {"style": "hidden_line", "edge_angle": "auto", "cull": "none"} | options
    return svg_of(api, scene(mesh, camera=facing_camera(2), pipeline=options, image={"width": 200, "height": 200}))


def folded(*corners):
    """A sheet from y = 0 to 1, through these values of x and z."""
    faces = [[2 * at, 2 * at + 2, 2 * at + 3, 2 * at + 1] for at in range(len(corners) - 1)]
    return {"vertices": [[x, y, z] for x, z in corners for y in (0, 1)], "faces": faces}


@pytest.mark.parametrize("edge_angle", [10, "auto"])
@pytest.mark.parametrize("flaw", FLAWED_SQUARES)
def test_a_flaw_of_the_mesh_is_no_edge(api, flaw, edge_angle):
    vertices, faces = FLAWED_SQUARES[flaw]
    assert length_in(drawn(api, {"vertices": vertices, "faces": faces}, edge_angle=edge_angle)) == pytest.approx(200)


def test_a_border_that_a_neighbour_only_partly_covers_is_drawn(api):
    mesh = {"vertices": [*SQUARE, [0.5, 0.5, 0]], "faces": [[0, 1, 2], [0, 4, 3]]}
    assert length_in(drawn(api, mesh)) == pytest.approx(50 * (3 + 1.5 * math.sqrt(2)), abs=0.02)


def test_a_pin_that_shares_its_holes_vertices_shows_no_facets(api):
    tube, pin = trimesh.creation.annulus(0.5, 1, 1, sections=32), trimesh.creation.cylinder(0.5, 1, sections=32)
    both = trimesh.util.concatenate(tube, pin).apply_transform(trimesh.geometry.align_vectors([0, 0, 1], [0, 1, 0]))
    both.merge_vertices()
    for seed in range(3):
        mesh = {"vertices": both.vertices, "faces": np.random.default_rng(seed).permutation(both.faces)}
        assert length_in(drawn(api, mesh, hidden_edges="dashed"), "hidden") == pytest.approx(2 * 50, abs=0.05)


@pytest.mark.parametrize("sign", [1, -1])
def test_faces_that_lie_against_each_other_make_no_joint_however_they_are_wound(api, sign):
    first, second = folded((-1, -0.05), (1, 0.05)), folded(*[(-1, 0.05), (1, -0.05)][::sign])
    mesh = {"vertices": first["vertices"] + second["vertices"], "faces": [[0, 2, 3, 1], [4, 6, 7, 5]]}
    assert length_in(drawn(api, mesh)) == pytest.approx(300)
    assert length_in(drawn(api, mesh, edge_angle=None)) == pytest.approx(350)


@pytest.mark.parametrize("lean", [-1e-9, 0])
@pytest.mark.parametrize("way", [1, -1])
def test_the_outline_is_whole_where_a_facet_is_edge_on(api, lean, way):
    """A rounded corner, from either side. Which way its middle facet faces is up to rounding."""
    corners = [(0, 1), (0.97, 0.2), (1, 0), (1 + lean, -0.2), (0.97, -0.4)][::way]
    lines = segments_in(drawn(api, folded(*corners), edge_angle=60))
    assert (np.abs(lines[..., 0] - 150) < 0.01).all(axis=1).any()


def test_auto_draws_a_shallow_edge_but_no_facets(api):
    """A cylinder, which turns by 15 degrees at each facet, goes on as a cone of 11 degrees."""
    part = trimesh.creation.revolve([[0, 0], [1, 0], [1, 0.5], [0.8, 1.5], [0, 1.5]], sections=24)
    part.apply_transform(trimesh.transformations.rotation_matrix(math.pi / 2, [1, 0, 0]))
    outline = 50 * (2 + 1.6 + 2 * 0.5 + 2 * math.hypot(0.2, 1))
    assert length_in(drawn(api, part, edge_angle=25)) == pytest.approx(outline, abs=0.05)
    assert length_in(drawn(api, part)) == pytest.approx(outline + 100, abs=0.05)


def test_auto_draws_a_chamfer_but_not_where_a_fillet_begins(api):
    fillet = [(1 + 0.3 * math.sin(angle), 0.3 * math.cos(angle) - 0.3) for angle in np.radians([0, 20, 40, 60])]
    creases = segments_in(drawn(api, folded((-1.2, -0.05), (-1, 0), *fillet)), "creases")
    assert creases[..., 0].tolist() == [[50, 50]]


def test_auto_draws_no_facet_of_a_curve_whose_facets_differ_in_width(api):
    widths, slopes = np.array([0.5, 0.02, 0.5, 0.5, 0.02, 0.5]), np.radians([25, 15, 5, -5, -15, -25])
    corners = np.cumsum([(-1, 0), *(widths * [np.cos(slopes), np.sin(slopes)]).T], axis=0)
    assert length_in(drawn(api, folded(*corners)), "creases") == 0


def test_auto_draws_the_chamfers_on_both_sides_of_a_plane(api):
    plate = folded((-1.2, -0.05), (-1, 0), (1, 0), (1.2, -0.05))
    assert length_in(drawn(api, plate), "creases") == pytest.approx(100)


def test_auto_leaves_out_the_stray_creases_of_a_rough_surface(api):
    x, y = np.meshgrid(*[np.linspace(-1, 1, 13)] * 2)
    z = np.pad(np.random.default_rng(0).uniform(-0.025, 0.025, (9, 9)), 2)
    quads = np.arange(169).reshape(13, 13)[:-1, :-1].reshape(-1, 1) + np.array([0, 1, 14, 0, 14, 13])
    mesh = {"vertices": np.stack([x, y, z], axis=2).reshape(-1, 3), "faces": quads.reshape(-1, 3)}
    assert length_in(drawn(api, mesh, edge_angle=25), "creases") > 50
    assert length_in(drawn(api, mesh), "creases") == 0
