"""The options of `renderer/option_table.py`, as a command's flags."""

from collections.abc import Callable
from inspect import Parameter, signature
from typing import Annotated, Any, TypeVar

import typer

from renderer.option_table import OPTIONS, Option

Command = TypeVar("Command", bound=Callable[..., None])


def with_view_options(command: Command) -> Command:
    """Give a command a flag for each option, by way of the signature that Typer reads. They arrive as its `**given`."""
    own = [each for each in signature(command).parameters.values() if each.kind != Parameter.VAR_KEYWORD]
    changed: Any = command
    changed.__signature__ = signature(command).replace(parameters=[*own, *map(_flag, OPTIONS)])
    return command


def _flag(option: Option) -> Parameter:
    # Typer is not asked to check the choices: `ViewOptions` does, with the same advice as the route gives.
    choices = f" One of: {', '.join(option.choices)}." if option.choices else ""
    kind: Any = option.kind
    annotation = Annotated[kind | None, typer.Option(help=option.description + choices)]
    return Parameter(option.name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
