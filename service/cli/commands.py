"""The `viewpipe` command. Each subcommand imports what it needs, so that `--help` is instant."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from renderer.scene.choices import Packing
from renderer.version import __version__
from service.cli.flags import with_view_options
from service.cli.terminal import explain, say

cli = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_ALLOCATIONS_BETWEEN_COLLECTIONS = 500_000
_STANDARD_STREAM = Path("-")
_Packing = Annotated[
    str | None,
    typer.Option(
        "--as",
        metavar="|".join(get_args(Packing)),
        help="How the frames of cameras or a turntable go into one file. By default, what the output's suffix says.",
    ),
]


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"viewpipe {__version__}")
        raise typer.Exit


@cli.callback()
def viewpipe(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """A software 3D renderer: pictures, depth and id maps, and every stage of the pipeline."""


@cli.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
) -> None:
    """Run the web service. Settings are VIEWPIPE_* environment variables."""
    from service.server import supervisor

    raise typer.Exit(supervisor.serve(host, port))


@cli.command()
@with_view_options
def render(
    file: Annotated[Path, typer.Argument(help="A model file, a zip or a request in JSON; - for standard input.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The picture to write; - for standard output.")],
    packing: _Packing = None,
    server: Annotated[str | None, typer.Option(metavar="URL", help="Have this running service draw it.")] = None,
    key: Annotated[str | None, typer.Option(envvar="VIEWPIPE_KEY", help="The service's bearer key.")] = None,
    **given: Any,
) -> None:
    """Draw one file. A model's materials and textures are found in and below its folder."""
    from renderer.files import save
    from renderer.options import ViewOptions
    from service.cli.local import draw, local_limits, read_input

    with _reporting_errors():
        file_format, wanted = _kind_of_output(output, given["format"], packing)
        options = ViewOptions.checked(given | {"format": file_format})
        source = read_input(file, sys.stdin.buffer.read() if file == _STANDARD_STREAM else file.read_bytes())
        if server:
            from service.cli.remote import draw_remotely

            picture = draw_remotely(server, key, source, options, wanted)
        else:
            _prepare_renderer()
            picture = draw(source, options, local_limits(), wanted)
        for warning in picture.warnings:
            say(f"warning: {warning}")
        if output == _STANDARD_STREAM:
            sys.stdout.buffer.write(picture.content)
        else:
            save(output, picture.content)


@cli.command()
@with_view_options
def batch(
    inputs: Annotated[list[Path], typer.Argument(help="Model files, requests in JSON, and folders of them.")],
    output: Annotated[Path, typer.Option("--output", "-o", file_okay=False, help="The folder for the pictures.")],
    force: Annotated[bool, typer.Option("--force", help="Also draw what is done already.")] = False,
    jobs: Annotated[int | None, typer.Option("--jobs", "-j", min=1, help="Processes; by default one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    **given: Any,
) -> None:
    """Draw many files. A picture newer than its input is skipped, and a bad file does not stop the rest."""
    from renderer import RequestError
    from renderer.base.machine import available_cores
    from renderer.options import ViewOptions
    from renderer.output.encode import suffix_of
    from renderer.warmup import warm_up
    from service.cli.batch.plan import plan
    from service.cli.batch.pools import ClusterPool, LocalPool, Pool
    from service.cli.batch.run import run_batch
    from service.cli.local import local_limits

    with _reporting_errors():
        options = ViewOptions.checked(given | {"format": given["format"] or "png"})
        limits = local_limits()
        tasks = plan(inputs, output, f".{suffix_of(options.model_dump()['format'])}")
        if not tasks:
            raise RequestError("", "There are no model files or requests in the inputs.")
        due, failures = [task for task in tasks if force or not task.is_done()], []
        if due:
            output.mkdir(parents=True, exist_ok=True)
            if not scheduler:
                _prepare_renderer()
                warm_up()
            pool: Pool = ClusterPool(scheduler) if scheduler else LocalPool(min(jobs or available_cores(), len(due)))
            with closing(pool):
                failures = run_batch(due, pool, options, limits)
    say(f"{len(due) - len(failures)} drawn, {len(tasks) - len(due)} skipped, {len(failures)} failed.")
    for failure in failures:
        say(f"failed: {failure.task.source}")
    raise typer.Exit(1 if failures else 0)


@cli.command()
def sign(
    link: Annotated[str, typer.Argument(help="The address of a stored model's picture, or one with ?request=.")],
    key: Annotated[str, typer.Option(envvar="VIEWPIPE_KEY", help="One of the service's bearer keys.")],
    expires_in: Annotated[float | None, typer.Option(metavar="SECONDS", help="Its lifetime; a day by default.")] = None,
    expires_at: Annotated[float | None, typer.Option(metavar="SECONDS", help="Or its end, counted from 1970.")] = None,
) -> None:
    """Print a link that opens one picture without a key, as an <img> needs."""
    from renderer.signing import expiry, signed

    try:
        print(signed(link, key, expiry(expires_in, expires_at)))
    except ValueError as error:
        say(f"error: {error}")
        raise typer.Exit(1) from None


@cli.command()
def figure(
    stage: Annotated[str, typer.Argument(help="Such as clipped, bsp/traversal or geometry/clip: the route's name.")],
    file: Annotated[Path, typer.Argument(help="A request in JSON, or a model file; - for standard input.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The SVG or PNG to write; - for standard output.")],
    file_format: Annotated[str | None, typer.Option("--format", help="svg or png; by default the suffix.")] = None,
    azimuth: Annotated[float | None, typer.Option(help="Degrees round the scene to look from.")] = None,
    elevation: Annotated[float | None, typer.Option(help="Degrees above the ground to look from.")] = None,
    number: Annotated[int | None, typer.Option("--object", help="The object of the face to follow.")] = None,
    face: Annotated[int | None, typer.Option(help="The face to follow, counted from 0.")] = None,
    panel: Annotated[str | None, typer.Option(help="cube, viewport or depth; or tree, plan or both.")] = None,
    steps: Annotated[bool, typer.Option("--steps", help="A panel for each step.")] = False,
    step: Annotated[int | None, typer.Option(help="One step of a BSP tree's building or walk, from 1.")] = None,
    direction: Annotated[str | None, typer.Option(help="Of the walk: back-to-front or front-to-back.")] = None,
    x: Annotated[int | None, typer.Option("--x", "-x", help="The pixel's column.")] = None,
    y: Annotated[int | None, typer.Option("--y", "-y", help="The pixel's row.")] = None,
    labels: Annotated[bool | None, typer.Option(help="Write names and numbers, even in a large tree; or none.")] = None,
) -> None:
    """Draw a labelled figure of one stage of the pipeline, or of a lesson."""
    from renderer.figures.catalogue import checked_options, kind_named
    from renderer.figures.figure import checked_format
    from renderer.files import save
    from service.cli.figures import figure_of

    with _reporting_errors():
        kind, file_format = kind_named(stage), checked_format(file_format or output.suffix[1:] or "svg")
        view = {"azimuth": azimuth, "elevation": elevation, "labels": labels, "panel": panel}
        part = {"object": number, "face": face, "x": x, "y": y, "steps": steps or None, "step": step}
        options = checked_options(kind, view | part | {"direction": direction})
        data = sys.stdin.buffer.read() if file == _STANDARD_STREAM else file.read_bytes()
        _prepare_renderer()
        drawn = figure_of(kind, file, data, options)
        for warning in drawn.warnings_in(file_format):
            say(f"warning: {warning}")
        if output == _STANDARD_STREAM:
            sys.stdout.buffer.write(drawn.encode(file_format))
        else:
            save(output, drawn.encode(file_format))


@cli.command()
@with_view_options
def dataset(
    source: Annotated[Path, typer.Argument(help="A model file, a request in JSON, or a BOP dataset's models folder.")],
    output: Annotated[Path, typer.Option("--output", "-o", file_okay=False, help="The folder for the dataset.")],
    layout: Annotated[str, typer.Option(metavar="coco|bop|nerf", help="How the files are laid out.")] = "coco",
    cameras: Annotated[Path | None, typer.Option(help="A transforms.json, a COLMAP model or a BOP scene.")] = None,
    views: Annotated[int | None, typer.Option(min=1, max=10**6, help="So many cameras, spread over a sphere.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="Chooses among such spreads; 0 by default.")] = None,
    hemisphere: Annotated[bool, typer.Option("--hemisphere", help="Only look from above.")] = False,
    distance: Annotated[float | None, typer.Option(help="The sphere's radius; by default the scene just fits.")] = None,
    obj_id: Annotated[int | None, typer.Option(min=0, help="The model's number in BOP's files.")] = None,
    by: Annotated[str, typer.Option(metavar="object|part", help="What a COCO annotation stands for.")] = "object",
    model: Annotated[list[str] | None, typer.Option(metavar="ID=FILE", help="A model that the request names.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Start afresh, whatever the folder holds.")] = False,
    jobs: Annotated[int | None, typer.Option("--jobs", "-j", min=1, help="Processes; by default one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    **given: Any,
) -> None:
    """Draw many views with depth, masks and poses, as a COCO, BOP or NeRF dataset. An interrupted run resumes."""
    from renderer.options import ViewOptions
    from service.cli.dataset.journal import Journal
    from service.cli.dataset.plan import Wishes, plan
    from service.cli.dataset.run import write_dataset
    from service.cli.local import local_limits

    with _reporting_errors():
        _prepare_renderer()
        wishes = Wishes(layout.lower(), cameras, views, seed, hemisphere, distance, obj_id, by.lower(), model or [])
        planned = plan(source, wishes, ViewOptions.checked(given), local_limits())
        drawn = write_dataset(planned, Journal(output, planned.identity(), force=force), jobs, scheduler)
    say(f"{drawn} drawn, {len(planned.shots) - drawn} skipped. Depths are in counts of {planned.layout.depth_unit:g}.")


@cli.command()
def examples(folder: Annotated[Path, typer.Argument(file_okay=False, help="Where to write them.")] = Path()) -> None:
    """Write the example requests and models that the manual uses. A file that exists is left as it is."""
    from service.examples.files import example_files

    with _reporting_errors():
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in example_files().items():
            try:
                with (folder / name).open("xb") as file:
                    file.write(content)
                print(folder / name)
            except FileExistsError:
                say(f"kept: {folder / name} exists already.")


@contextmanager
def _reporting_errors() -> Iterator[None]:
    from renderer import RequestError
    from service.runtime.errors import StoreFormatError

    try:
        yield
    except RequestError as error:
        for pointer, detail in error.problems:
            say(f"error: {pointer}: {detail}" if pointer else f"error: {detail}")
        raise typer.Exit(1) from None
    except (OSError, StoreFormatError) as error:
        say(f"error: {explain(error)}")
        raise typer.Exit(1) from None


def _kind_of_output(output: Path, file_format: str | None, packing: str | None) -> tuple[str | None, Packing | None]:
    """The format of each picture, and how several are packed. The suffix says what no flag does."""
    from renderer.packing import checked_packing

    suffix = output.suffix[1:].lower() or None
    if suffix in ("zip", "apng", "gif"):
        packing, suffix = packing or suffix, None
    return file_format or suffix, checked_packing(packing) if packing else None


def _prepare_renderer() -> None:
    from renderer.base import parallel
    from renderer.base.kernels import progress
    from service.cli.local import has_settings, local_settings

    if has_settings() and (threads := local_settings().threads):
        parallel.set_threads(threads)
    progress.without_a_terminal(say)


def main() -> None:
    # The renderer's matrices are tiny and it has threads of its own. Those of BLAS would only spin and take memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing makes many objects and no garbage, and what is left at exit need not be sorted out.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    cli()
