"""The tree of a scene. It is kept by the scene's geometry, so that a new viewpoint does not build it again."""

import difflib
import hashlib
from bisect import bisect_left, bisect_right

import numpy as np

from renderer.base.arrays import Ints
from renderer.base.cache import ByteCache
from renderer.base.errors import RequestError, pointer_to, shortened
from renderer.base.limits import Limits
from renderer.scene.request import BspOptions, FaceReference
from renderer.stages.world import World
from renderer.visibility.bsp.build import UNLISTED, Tree, build_tree
from renderer.visibility.facets import Facets, facets_of

_CACHE_BYTES = 256 * 2**20
_trees: ByteCache[tuple[object, ...], tuple[Facets, Tree]] = ByteCache(_CACHE_BYTES)


def tree_of(world: World, options: BspOptions, limits: Limits) -> tuple[Facets, Tree]:
    ranks, digest = _ranks(world, options), hashlib.sha256()
    for array in (world.positions, *world.faces, world.triangles, ranks):
        digest.update(len(array).to_bytes(8))
        digest.update(array.data)

    def build() -> tuple[tuple[Facets, Tree], int]:
        facets = facets_of(world)
        tree = build_tree(world.positions, facets, ranks[facets.faces], options, limits)
        return (facets, tree), tree.nbytes + facets.nbytes

    key = (digest.digest(), options.splitter, options.leaves, limits.max_pieces, limits.max_plane_tests)
    return _trees.get(key, build)


def _ranks(world: World, options: BspOptions) -> Ints:
    """Each face's place in the list of splitters. A name stands for every face of the objects that have it."""
    ranks, firsts = np.full(world.faces.rows, UNLISTED, np.int32), world.object_faces
    named: dict[str, list[int]] = {}
    for number, name in enumerate(world.objects.names if options.splitters else ()):
        named.setdefault(name or "", []).append(number)
    splitters: list[FaceReference | str] = list(options.splitters)
    for rank, splitter in reversed(list(enumerate(splitters))):
        place = ("pipeline", "bsp", "splitters", rank)
        if isinstance(splitter, str):
            objects = [number for number in named.get(splitter, ()) if firsts[number] < firsts[number + 1]]
            if not objects:
                nearest = difflib.get_close_matches(shortened(splitter), named.keys() - {splitter}, 1)
                advice = f" Did you mean {nearest[0]!r}?" if nearest else ""
                raise RequestError(
                    pointer_to(*place), f"No object with faces is named {shortened(splitter)!r}.{advice}"
                )
            for number in objects:
                ranks[firsts[number] : firsts[number + 1]] = rank
        elif splitter.object >= len(world.objects):
            raise RequestError(
                pointer_to(*place, "object"), f"The scene has {len(world.objects)} objects, numbered from 0."
            )
        else:
            own = slice(*firsts[splitter.object : splitter.object + 2])
            numbers = world.face_numbers[own]
            first, end = bisect_left(numbers, splitter.face), bisect_right(numbers, splitter.face)
            if first == end:
                faces = f"{len(np.unique(numbers))} faces, numbered from {numbers[0] if len(numbers) else 0}"
                raise RequestError(pointer_to(*place, "face"), f"That object has {faces}.")
            ranks[own][first:end] = rank
    return ranks
