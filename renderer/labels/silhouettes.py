"""The pixels that some figures would cover with nothing in front of them.

They are drawn alone by the code that drew the picture, but only where they lie, so the cost follows their area.
"""

from collections.abc import Callable, Iterator

import numpy as np

from renderer.base.arrays import Array, Flags, Ints
from renderer.base.lazy import lazy
from renderer.optics.casting import cast, no_hits
from renderer.optics.distorted import image_pixels, needs_raster, pinholes
from renderer.optics.patches import Patch
from renderer.pipeline import Pipeline
from renderer.raster.figures import NOTHING, DrawList
from renderer.raster.grid import TILE_HEIGHT, TILE_WIDTH
from renderer.raster.scan import ALL_SOLID, Raster, Scanner, User
from renderer.shading.pixels.nearest import nearest_sources

Silhouette = Callable[[Ints], Array]
"""From figures to pixels, counted column by column and in any order."""


def silhouette_finders(pipeline: Pipeline) -> Iterator[tuple[Pipeline, Silhouette]]:
    """One for each pinhole picture that makes up the image, with the pipeline whose figures it takes."""
    plain = by_z_buffer(pipeline)
    if plain.request.camera.distorts:
        for patch, pinhole in pinholes(plain):
            yield pinhole, _through_lens(plain, patch, pinhole)
    else:
        yield plain, _through_pinhole(plain)


def by_z_buffer(pipeline: Pipeline) -> Pipeline:
    """Other algorithms cut lines to their visible parts, and a style's outlines are in no data buffer."""
    options = pipeline.options
    if options.visibility == "zbuffer" and not options.draws_outlines:
        return pipeline
    changes = {"visibility": "zbuffer", "style": "solid" if options.draws_outlines else options.style}
    request = pipeline.request.model_copy(update={"pipeline": options.model_copy(update=changes)})
    return pipeline.part(request, pipeline.view, pipeline.limits)


def _through_pinhole(pipeline: Pipeline) -> Silhouette:
    canvas = Canvas(pipeline)

    def silhouette(figures: Ints) -> Array:
        is_covered, left, top = canvas.draw(figures)
        across, down = np.nonzero(is_covered.T)
        return np.asarray((across + left) * pipeline.request.image.height + (down + top))

    return silhouette


def _through_lens(whole: Pipeline, patch: Patch, pinhole: Pipeline) -> Silhouette:
    canvas, hits, needs, image = Canvas(pinhole), no_hits(patch), needs_raster(pinhole), whole.request.image
    pixels = image_pixels(whole, patch)

    def silhouette(figures: Ints) -> Array:
        rays = cast(patch, pinhole.screen, pinhole.culled.fates, figures[~needs[figures]], hits)
        hits.triangles[rays], hits.nearness[rays] = NOTHING, 0
        if needs[figures].any():
            is_covered, left, top = canvas.draw(figures[needs[figures]])
            down, across = np.nonzero(is_covered)
            rays = np.concatenate([rays, patch.rays_in(across + left, down + top)])
        return pixels[rays] % image.width * image.height + pixels[rays] // image.width

    return silhouette


class Canvas:
    """For a pinhole's pipeline that uses the z-buffer."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline, self._grid = pipeline, pipeline.grid(1)
        self._sources = np.empty((self._grid.height, self._grid.width), np.int32)

    def draw(self, figures: Ints) -> tuple[Flags, int, int]:
        """Which pixels they cover in a window that holds them all; and that window's left and top."""
        pipeline, cover = self._pipeline, self._pipeline.cover_shader
        draw = DrawList(len(figures), len(figures), figures)
        see_through = cover.see_through if cover else ALL_SOLID
        raster = _CroppedRaster(self._grid, pipeline.figures, draw, pipeline.limits, see_through)
        nearest_sources(raster, cover and cover.bound(raster, layered=True), self._sources)
        left, top, right, bottom = raster.used_tiles
        window = self._sources[top * TILE_HEIGHT : bottom * TILE_HEIGHT, left * TILE_WIDTH : right * TILE_WIDTH]
        return window != NOTHING, left * TILE_WIDTH, top * TILE_HEIGHT


class _CroppedRaster(Raster):
    @lazy
    def used_tiles(self) -> tuple[int, int, int, int]:
        """Left, top, right and bottom, the last two just outside."""
        tiles = np.flatnonzero(self.tiles.bins.tails.any(axis=0))
        if not len(tiles):
            return 0, 0, 0, 0
        rows, columns = np.divmod(tiles, self.grid.tiles_across)
        return int(columns.min()), int(rows[0]), int(columns.max()) + 1, int(rows[-1]) + 1

    def scan(self, user: User) -> bool:
        (left, top, right, bottom), scanner, across = self.used_tiles, Scanner(self, user), self.grid.tiles_across
        shows = [scanner.scan(np.array([row * across + left]), row * across + right) for row in range(top, bottom)]
        return any(shows)
