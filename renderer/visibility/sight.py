"""What every hidden-surface algorithm starts from."""

from dataclasses import dataclass

import numpy as np

from renderer.base.arrays import Flags, Floats, Ints, starts_from
from renderer.base.lazy import lazy
from renderer.base.limits import Limits
from renderer.scene.request import PipelineOptions
from renderer.stages.camera import View
from renderer.stages.cull import CulledTriangles
from renderer.stages.outlines import clip_outlines
from renderer.stages.screen import Projector, ScreenMesh, depth_noise
from renderer.stages.world import World
from renderer.visibility.facets import Facets, facets_of
from renderer.visibility.pieces import Pieces, uncut_pieces


@dataclass(frozen=True, eq=False)
class Sight:
    world: World
    view: View
    projector: Projector
    screen: ScreenMesh
    culled: CulledTriangles
    options: PipelineOptions
    limits: Limits

    @lazy
    def depth_noise(self) -> float:
        return depth_noise(self.world, self.view)

    @lazy
    def facets(self) -> Facets:
        return facets_of(self.world)

    @lazy
    def is_drawn(self) -> Flags:
        """For each triangle."""
        drawn = np.zeros(len(self.world.triangles), np.bool_)
        drawn[self.culled.drawn] = True
        return drawn

    @lazy
    def is_facet_drawn(self) -> Flags:
        before, firsts = starts_from(self.is_drawn), self.facets.first_triangles
        return np.asarray(before[firsts + self.facets.triangle_counts] > before[firsts])

    @lazy
    def is_facet_opaque(self) -> Flags:
        return ~self.world.see_through[self.facets.faces] | (self.options.style == "hidden_line")

    def pieces_in_view(self, room: int = 0) -> Pieces:
        """What clipping leaves of each facet that is drawn, with room for as many more pieces."""
        return uncut_pieces(*self._in_view, room)

    @lazy
    def _in_view(self) -> tuple[Floats, Ints, Ints]:
        facets = np.flatnonzero(self.is_facet_drawn).astype(np.int32)
        outlines = clip_outlines(self.world.positions, self.facets.vertices.take(facets), self.projector)
        left = outlines.lengths > 0
        return outlines.world, starts_from(outlines.lengths[left]), facets[left]
