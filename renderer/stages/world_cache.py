"""Keeping worlds from one request to the next, so that another camera, light or size finds its scene ready.

A world is kept under all that its objects say. Those used longest ago go when the total is over a budget: a fixed
amount, and one copy of each stored model in use, for which the model's own cache has made room.
"""

import itertools
import weakref
from collections.abc import Hashable
from dataclasses import dataclass

from renderer.base.collector import uncollected
from renderer.base.limits import Limits
from renderer.scene.mesh import Mesh
from renderer.scene.scene import FlatScene, MeshSpec, Scene
from renderer.scene.stored import Loaded
from renderer.stages.objects import place_objects
from renderer.stages.world import World, build_world

BUDGET = 48 * 2**20
_MOST_WORLDS = 64
# In bytes, with what is derived from a world to draw it.
_PER_OBJECT, _PER_VERTEX, _PER_CORNER, _PER_STROKE, _PER_TEXEL_BYTE = 2000, 60, 30, 24, 3


@dataclass
class _Kept:
    world: World
    nbytes: int
    allowances: dict[weakref.ref[Loaded], int]
    last_use: int


# There is no lock, because a model may die, and take its worlds along, while its thread holds one. So each step is
# one operation on the dictionary, and loops run over a copy.
_kept: dict[Hashable, _Kept] = {}
_clock = itertools.count()


@uncollected()
def world_of(scene: Scene, limits: Limits) -> World:
    """A scene whose objects are the same as an earlier one's gets the very same world, if that is still kept."""
    flat = scene.flat
    limits.check("max_triangles", flat.total(lambda spec: spec.size_in_triangles()), "triangles", "/scene/objects")
    key = _key(flat, limits)
    if kept := _kept.get(key):
        kept.last_use = next(_clock)
        return kept.world
    world = build_world(place_objects(flat, limits))
    if key:
        _keep(key, world, flat)
    return world


def _key(scene: FlatScene, limits: Limits) -> Hashable | None:
    """None for a scene that is too large to keep."""
    if len(scene.items) * _PER_OBJECT > BUDGET:
        return None
    if (
        sum(spec.size_in_triangles() for spec in scene.specs if spec and spec.type == "polygons") * 6 * _PER_CORNER
        > BUDGET
    ):
        return None
    meshes = tuple(spec and _mesh_key(spec) for spec in scene.specs)
    rows = [
        (
            item.name,
            item.material and tuple(vars(item.material).values()),
            item.transform,
        )
        for item in scene.items
    ]
    # Textures were decoded within these limits, and others might refuse them.
    return (
        limits.max_texture_pixels,
        limits.max_unpacked_bytes,
        meshes,
        tuple(scene.spec_numbers),
        tuple(scene.parents),
        *rows,
    )


def _mesh_key(spec: MeshSpec) -> Hashable:
    if spec.type == "model":
        return weakref.ref(spec.loaded)
    return spec.content() if spec.type == "polygons" else tuple(vars(spec).values())


def _keep(key: Hashable, world: World, scene: FlatScene) -> None:
    allowances = {weakref.ref(model, _forget): _weight(model.mesh) for model in scene.models()}
    stored = {model.mesh for model in scene.models()}
    textures = {item.material.texture.uri for item in scene.items if item.material and item.material.texture}
    bitmaps = {value.bitmap for each in world.objects.materials for name, value in each if name == "texture"}
    nbytes = (
        _PER_OBJECT * len(world.objects)
        + _bytes_for(len(world.positions), len(world.faces.items), len(world.linework.segments))
        + sum(_weight(mesh) for mesh in world.objects.meshes if mesh not in stored)
        + sum(map(len, textures))
        + sum(_PER_TEXEL_BYTE * bitmap.texels.nbytes for bitmap in bitmaps)
    )
    if nbytes <= BUDGET + sum(allowances.values()):
        _kept[key] = _Kept(world, nbytes, allowances, next(_clock))
        _trim()


def _trim() -> None:
    """From the latest back, keep each world for which there is room."""
    room, count = BUDGET, 0
    counted: set[weakref.ref[Loaded]] = set()
    for key, kept in sorted(_kept.copy().items(), key=lambda entry: -entry[1].last_use):
        needed = kept.nbytes - sum(size for model, size in kept.allowances.items() if model not in counted)
        if needed <= room and count < _MOST_WORLDS:
            room, count = room - needed, count + 1
            counted.update(kept.allowances)
        else:
            _kept.pop(key, None)


def _forget(model: weakref.ref[Loaded]) -> None:
    for key, kept in _kept.copy().items():
        if model in kept.allowances:
            _kept.pop(key, None)


def _weight(mesh: Mesh) -> int:
    return _bytes_for(len(mesh.vertices), len(mesh.faces.items), len(mesh.strokes[0]))


def _bytes_for(vertices: int, corners: int, strokes: int) -> int:
    return _PER_VERTEX * vertices + _PER_CORNER * corners + _PER_STROKE * strokes
