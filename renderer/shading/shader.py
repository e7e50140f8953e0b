"""The shade stage: runs to colours. Only what is seen is shaded, and each pixel of a figure only once."""

from typing import NamedTuple

from renderer.base.arrays import Ints, Records, Singles
from renderer.base.jit import inline, kernel
from renderer.raster.figures import NOTHING, Figures
from renderer.raster.grid import Grid
from renderer.shading.attributes import Attributes
from renderer.shading.batch import BATCH_SIZE, Batch, batch_memory, light_batch
from renderer.shading.fragments import put_stroke_fragments, put_triangle_fragments
from renderer.shading.lights import Lighting
from renderer.shading.materials import UNLIT, Materials
from renderer.shading.resolve import Background, fragments_in, resolve


class Shader(NamedTuple):
    attributes: Attributes
    materials: Materials
    lighting: Lighting
    stroke_colors: Singles
    background: Background


def shade(grid: Grid, figures: Figures, shader: Shader, runs: Records, image: Ints) -> None:
    """Write the runs' pixels into an (H, W) image of packed RGBA."""
    _shade(grid, figures, shader, runs, batch_memory(), image)


@kernel
def _shade(grid: Grid, figures: Figures, shader: Shader, runs: Records, batch: Batch, image: Ints) -> None:
    first = 0
    while first < len(runs):
        end, count, finish = _fill(grid, figures, shader, runs, first, batch.values)
        light_batch(shader.lighting, shader.materials.finishes[finish], batch.values, count)
        resolve(grid, shader.background, runs[first:end], batch, count, image)
        first = end


@inline
def _fill(
    grid: Grid, figures: Figures, shader: Shader, runs: Records, first: int, values: Singles
) -> tuple[int, int, int]:
    """Take runs until the batch is full or the finish changes. Returns the next run, the count and the finish."""
    attributes, materials = shader.attributes, shader.materials
    end, count, finish = first, 0, NOTHING
    while end < len(runs) and count < BATCH_SIZE:
        run = runs[end]
        if run.source != NOTHING:
            stroke = run.source - len(figures.triangles)
            wanted = UNLIT
            if stroke < 0:
                wanted = materials.finish_of[attributes.face_surfaces[attributes.triangle_faces[run.source]]]
            if finish > NOTHING and finish != wanted:
                break
            finish = wanted
            if stroke < 0:
                put_triangle_fragments(
                    grid,
                    figures,
                    attributes,
                    materials,
                    shader.lighting,
                    materials.finishes[finish],
                    run,
                    values,
                    count,
                )
            else:
                put_stroke_fragments(figures.strokes[stroke], shader.stroke_colors[stroke], run, values, count)
        end, count = end + 1, count + fragments_in(grid, run)
    return end, count, max(finish, UNLIT)
