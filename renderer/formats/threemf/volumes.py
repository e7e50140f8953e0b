"""An object's mesh as its slicer shows it: only the solid volumes, in their filaments' colours."""

from dataclasses import replace

import numpy as np

from renderer.base.arrays import starts_from
from renderer.formats.assembly import BYTES_PER_MESH
from renderer.formats.threemf.markup import Object
from renderer.formats.threemf.painting import painted
from renderer.formats.threemf.project import Volume
from renderer.formats.upload import Budget
from renderer.scene.fields import Rgba
from renderer.scene.mesh import Mesh
from renderer.scene.surface import Surface

_BYTES_PER_TRIANGLE = 40


def as_printed(
    mesh: Mesh, given: Object, volumes: list[Volume], filament: int, colors: list[Rgba | None], budget: Budget
) -> Mesh:
    """`filament` is that of the triangles for which neither a volume nor paint names one."""
    budget.spend(BYTES_PER_MESH + mesh.faces.rows * _BYTES_PER_TRIANGLE, "for its volumes")
    filaments, is_solid = np.full(mesh.faces.rows, filament, np.int32), np.ones(mesh.faces.rows, np.bool_)
    done = 0
    for volume in volumes:
        if volume.triangles:
            own = slice(max(volume.triangles.start, done), volume.triangles.stop)
            filaments[own], is_solid[own], done = volume.filament or filament, volume.is_solid, max(own.stop, done)
    paints = given.paints
    if not is_solid.all():
        numbers = starts_from(is_solid)
        paints = {int(numbers[triangle]): paint for triangle, paint in paints.items() if is_solid[triangle]}
        mesh, filaments = mesh.only_faces(np.flatnonzero(is_solid)), filaments[is_solid]
    has_own_colors = mesh.surfaces != (Surface(),) or mesh.vertex_colors is not None
    if not colors or (has_own_colors and not paints):
        return mesh
    if paints:
        pieces, sources, brushed = painted(mesh, paints, budget)
        mesh = replace(pieces, face_numbers=sources if len(sources) > mesh.faces.rows else None)
        filaments = np.where(brushed > 0, brushed, filaments[sources])
    # Slicers take the first filament in place of one that the project lacks.
    choices = np.where((filaments > 0) & (filaments <= len(colors)), filaments - 1, 0)
    is_used = np.bincount(choices, minlength=1) > 0
    surfaces = tuple(Surface(color=colors[number]) for number in np.flatnonzero(is_used))
    return replace(mesh, surfaces=surfaces, element_surfaces=starts_from(is_used)[choices]) if surfaces else mesh
