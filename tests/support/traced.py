"""Ambient occlusion by Embree's rays, for the pixels of a picture."""

import numpy as np
import trimesh
from embreex.mesh_construction import TriangleMesh
from embreex.rtcore_scene import EmbreeScene


def traced_openness(mesh: trimesh.Trimesh, eye, target, fov, side, radius, rays=64):
    """(side, side): the cosine-weighted share of rays that go `radius` unhindered; NaN on the background. Up is z."""
    scene = EmbreeScene()
    TriangleMesh(scene, mesh.triangles.astype(np.float32))

    def cast(origins, directions):
        found = scene.run(origins.astype(np.float32), directions.astype(np.float32), output=True)
        return found["primID"], np.where(found["primID"] >= 0, found["tfar"], np.inf)

    forward = trimesh.unitize(np.subtract(target, eye))
    right = trimesh.unitize(np.cross(forward, (0, 0, 1)))
    steps = ((np.arange(side) + 0.5) * 2 / side - 1) * np.tan(np.radians(fov / 2))
    sights = forward + steps[None, :, None] * right - steps[:, None, None] * np.cross(right, forward)
    sights = trimesh.unitize(sights.reshape(-1, 3))
    faces, distances = cast(np.tile(eye, (len(sights), 1)), sights)
    shows = faces >= 0
    normals = mesh.face_normals[faces[shows]]
    normals *= -np.sign((normals * sights[shows]).sum(axis=1, keepdims=True))
    points = eye + sights[shows] * distances[shows, None] + normals * (1e-4 * mesh.scale)

    # A normal plus an evenly spread unit vector is spread by the cosine.
    heights, turns = 1 - 2 * (np.arange(rays) + 0.5) / rays, np.arange(rays) * np.pi * (3 - np.sqrt(5))
    sphere = np.column_stack([np.cos(turns), np.sin(turns), np.zeros(rays)]) * np.sqrt(1 - heights**2)[:, None]
    sphere[:, 2] = heights
    _, free = cast(np.repeat(points, rays, axis=0), trimesh.unitize((normals[:, None] + sphere).reshape(-1, 3)))
    openness = np.full(side * side, np.nan)
    openness[shows] = (free > radius).reshape(-1, rays).mean(axis=1)
    return openness.reshape(side, side)
