"""The `viewpipe` command. Each subcommand imports what it needs, so that `--help` is instant."""

import os
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.cli.terminal import explain, say

if TYPE_CHECKING:
    from renderer.options import ViewOptions

cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

_STANDARD_STREAM = Path("-")
_Width = Annotated[int | None, typer.Option(help="In pixels; 800 by default.")]
_Height = Annotated[int | None, typer.Option(help="In pixels; 600 by default.")]
_View = Annotated[str | None, typer.Option(help="front, back, left, right, top, bottom or isometric.")]
_Azimuth = Annotated[str | None, typer.Option(help="In degrees; 35 by default.")]
_Elevation = Annotated[str | None, typer.Option(help="In degrees; 25 by default.")]
_Up = Annotated[str | None, typer.Option(help="An axis (z, -y) or 0,0,1. By default z for STL and 3MF, else y.")]
_Projection = Annotated[str | None, typer.Option(help="perspective (the default), orthographic or oblique.")]
_Background = Annotated[str | None, typer.Option(help="A CSS colour, or transparent; white by default.")]
_Color = Annotated[str | None, typer.Option(help="A CSS colour for the model.")]
_Style = Annotated[str | None, typer.Option(help="solid (the default), edges, wireframe, hidden_line or points.")]
_Samples = Annotated[int | None, typer.Option(help="Samples a pixel: 1, 4 (the default) or 16.")]
_Buffer = Annotated[str | None, typer.Option(help="color (the default), depth, normal, object_id or face_id.")]


@cli.callback()
def viewpipe() -> None:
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
def render(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A model file, a zip or a request in JSON; - for standard input.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The picture to write; - for standard output.")],
    format: Annotated[str | None, typer.Option(help="By default, what the output's suffix says.")] = None,
    width: _Width = None,
    height: _Height = None,
    view: _View = None,
    azimuth: _Azimuth = None,
    elevation: _Elevation = None,
    up: _Up = None,
    projection: _Projection = None,
    background: _Background = None,
    color: _Color = None,
    style: _Style = None,
    samples: _Samples = None,
    buffer: _Buffer = None,
    server: Annotated[str | None, typer.Option(metavar="URL", help="Have this running service draw it.")] = None,
    key: Annotated[str | None, typer.Option(envvar="VIEWPIPE_KEY", help="The service's bearer key.")] = None,
) -> None:
    """Draw one file. A model's materials and textures are found in and below its folder."""
    from service.cli.local import draw, local_settings, read_input, save
    from service.cli.remote import draw_remotely

    with _reporting_errors():
        options = _view_options(context.params | {"format": format or _format_of(output)})
        source = read_input(file, sys.stdin.buffer.read() if file == _STANDARD_STREAM else file.read_bytes())
        if server:
            picture = draw_remotely(server, key, source, options)
        else:
            _prepare_renderer()
            picture = draw(source, options, local_settings().limits)
        for warning in picture.warnings:
            say(f"warning: {warning}")
        if output == _STANDARD_STREAM:
            sys.stdout.buffer.write(picture.content)
        else:
            save(output, picture.content)


@cli.command()
def batch(
    context: typer.Context,
    inputs: Annotated[list[Path], typer.Argument(help="Model files, requests in JSON, and folders of them.")],
    output: Annotated[Path, typer.Option("--output", "-o", file_okay=False, help="The folder for the pictures.")],
    format: Annotated[str, typer.Option(help="Of every picture.")] = "png",
    width: _Width = None,
    height: _Height = None,
    view: _View = None,
    azimuth: _Azimuth = None,
    elevation: _Elevation = None,
    up: _Up = None,
    projection: _Projection = None,
    background: _Background = None,
    color: _Color = None,
    style: _Style = None,
    samples: _Samples = None,
    buffer: _Buffer = None,
    force: Annotated[bool, typer.Option("--force", help="Also draw what is done already.")] = False,
    jobs: Annotated[int | None, typer.Option("--jobs", "-j", min=1, help="Processes; by default one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
) -> None:
    """Draw many files. A picture newer than its input is skipped, and a bad file does not stop the rest."""
    from renderer import RequestError
    from renderer.base.machine import available_cores
    from renderer.warmup import warm_up
    from service.cli.batch.plan import plan
    from service.cli.batch.pools import ClusterPool, LocalPool, Pool
    from service.cli.batch.run import run_batch
    from service.cli.local import local_settings

    with _reporting_errors():
        options, limits = _view_options(context.params), local_settings().limits
        tasks = plan(inputs, output, f".{options.format}")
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


@contextmanager
def _reporting_errors() -> Iterator[None]:
    from renderer import RequestError
    from service.store.folder import StoreFormatError

    try:
        yield
    except RequestError as error:
        for pointer, detail in error.problems:
            say(f"error: {pointer}: {detail}" if pointer else f"error: {detail}")
        raise typer.Exit(1) from None
    except (OSError, StoreFormatError) as error:
        say(f"error: {explain(error)}")
        raise typer.Exit(1) from None


def _view_options(parameters: dict[str, Any]) -> "ViewOptions":
    from renderer.options import ViewOptions

    given = {name: parameters[name] for name in ViewOptions.model_fields}
    return ViewOptions.checked(given | ({"format": "jpeg"} if str(given["format"]).lower() == "jpg" else {}))


def _format_of(output: Path) -> str | None:
    return output.suffix[1:] or None


def _prepare_renderer() -> None:
    from renderer.base import parallel
    from renderer.base.kernels import progress
    from service.cli.local import local_settings

    if threads := local_settings().threads:
        parallel.set_threads(threads)
    progress.without_a_terminal(say)


def main() -> None:
    # The renderer's matrices are tiny and it has threads of its own. Those of BLAS would only spin and take memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    cli()
