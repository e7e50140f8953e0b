"""The `viewpipe` command. Each subcommand imports what it needs, so that `--help` is instant."""

import gc
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from service.settings import Settings

cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

# A mesh in JSON is millions of small lists, none in a cycle. Collecting while they are made triples the time.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 1_000_000


@cli.callback()
def viewpipe() -> None:
    """A software 3D renderer: pictures, depth and id maps, and every stage of the pipeline."""


@cli.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
) -> None:
    """Run the web service. Settings are VIEWPIPE_* environment variables."""
    import uvicorn

    from service.app import create_app

    app = create_app(_settings())
    _announce_compiling()
    gc.freeze()
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    uvicorn.run(app, host=host, port=port)


def _settings() -> "Settings":
    from pydantic import ValidationError

    from service.settings import Settings

    try:
        return Settings()
    except ValidationError as error:
        for each in error.errors():
            typer.echo(f"VIEWPIPE_{str(each['loc'][0]).upper()}: {each['msg']}.", err=True)
        raise typer.Exit(2) from None


def _announce_compiling() -> None:
    from renderer.warmup import is_compiled

    if not is_compiled():
        typer.echo("Compiling the renderer for this processor. It takes under a minute, and happens once.", err=True)


def main() -> None:
    cli()
