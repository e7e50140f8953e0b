"""The shade stage: runs to colours. Only what is seen is shaded, and each pixel of a figure only once."""

from renderer.base.arrays import Ints, Record, Records
from renderer.base.jit import inline, kernel, subkernel
from renderer.base.lanes import gather_from
from renderer.raster.figures import NOTHING, Figures
from renderer.raster.grid import Grid
from renderer.shading.batch import BATCH_SIZE, TABLE_SIZE, Batch, batch_memory, fragments_in
from renderer.shading.blending import Canvas, lay_under
from renderer.shading.details import put_stroke_details, put_triangle_details
from renderer.shading.fog import apply_fog
from renderer.shading.fragments import put_stroke_fragments, put_triangle_fragments
from renderer.shading.maps import apply_maps, settle_cover
from renderer.shading.materials import NORMAL_MAP, UNLIT
from renderer.shading.reflectance import light_batch
from renderer.shading.resolve import resolve
from renderer.shading.run_table import fill_table
from renderer.shading.setup import Shader
from renderer.shading.shadows import find_shadows


def shade(grid: Grid, figures: Figures, shader: Shader, runs: Records, canvas: Canvas, image: Ints) -> None:
    """Lay the runs under a canvas, if it is in use; or else write their pixels into an (H, W) image of packed RGBA."""
    _shade(grid, figures, shader, runs, batch_memory(), canvas, image)


@kernel
def _shade(
    grid: Grid, figures: Figures, shader: Shader, all_runs: Records, batch: Batch, canvas: Canvas, image: Ints
) -> None:
    values, maps = batch.values, shader.materials.maps
    is_layered, is_prelit = len(canvas.passing) > 0, len(shader.attributes.shadowed_colors) > 0
    for start in range(0, len(all_runs), TABLE_SIZE):
        runs, first = all_runs[start : start + TABLE_SIZE], 0
        fill_table(grid, figures, shader, runs, batch)
        while first < len(runs):
            end, count, number = _fill(grid, figures, shader, runs, first, batch)
            finish = shader.materials.finishes[number]
            has_shadows = shader.shadows.lamps > 0 and (finish.is_lit or is_prelit)
            if is_layered or has_shadows or finish.maps[NORMAL_MAP] != NOTHING or len(shader.haze.shares) > 0:
                _put_details(grid, figures, shader, finish, runs[:end], first, batch)
            if has_shadows:
                find_shadows(shader.shadows, values, count, is_prelit)
            if finish.has_maps:
                apply_maps(maps, finish, values, count)
            if is_layered:
                settle_cover(maps, finish, values, count, grid.samples > 1)
            if finish.is_lit:
                light_batch(shader.lighting, finish, values, count)
            apply_fog(shader.haze, values, count)
            if is_layered:
                lay_under(grid, runs[first:end], values, canvas)
            else:
                resolve(grid, shader.background, runs[first:end], batch, count, image)
            first = end


@subkernel
def _put_details(
    grid: Grid, figures: Figures, shader: Shader, finish: Record, runs: Records, first: int, batch: Batch
) -> None:
    at = 0
    for column in range(first, len(runs)):
        run = runs[column]
        stroke = run.source - len(figures.triangles)
        if stroke >= 0:
            colors = shader.stroke_colors[stroke]
            put_stroke_details(figures.strokes[stroke], colors, shader.haze.shares, run, batch.values, at)
        elif run.source != NOTHING:
            put_triangle_details(figures, shader, finish, run, column, batch, at)
        at += fragments_in(grid, run)


@inline
def _fill(
    grid: Grid, figures: Figures, shader: Shader, runs: Records, first: int, batch: Batch
) -> tuple[int, int, int]:
    """Take runs until the batch is full or the finish changes. Returns the next run, the count and the finish."""
    end, count, finish = first, 0, NOTHING
    while end < len(runs) and count < BATCH_SIZE:
        run = runs[end]
        if run.source != NOTHING:
            stroke = run.source - len(figures.triangles)
            wanted = gather_from(batch.finishes, 0, end) if stroke < 0 else UNLIT
            if finish > NOTHING and finish != wanted:
                break
            finish = wanted
            if stroke < 0:
                put_triangle_fragments(shader, batch, end, run.length, count)
            else:
                put_stroke_fragments(figures.strokes[stroke], shader.stroke_colors[stroke], run, batch.values, count)
        end, count = end + 1, count + fragments_in(grid, run)
    return end, count, max(finish, UNLIT)
