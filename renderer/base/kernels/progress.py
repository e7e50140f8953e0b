"""Telling a person why nothing seems to happen: a bar on a terminal, which is gone when the compiler is done."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

MESSAGE = "Compiling the renderer for this processor. This happens once."

_kernel_numbers = count(1)
_listeners: list[Callable[[str], None]] = []


def without_a_terminal(say: Callable[[str], None]) -> None:
    """Have `say` given the message, once, if something is compiled where no bar can be shown."""
    _listeners[:] = [say]


@contextmanager
def bar(total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Yields a function to tell how many steps are done. With no total, the bar is for one kernel."""
    if not _is_terminal():
        while _listeners:
            _listeners.pop()(MESSAGE)
        yield lambda done: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn

    amount = TaskProgressColumn() if total else f"kernel {next(_kernel_numbers)}"
    console = Console(stderr=True)
    with Progress(MESSAGE, BarColumn(), amount, console=console, transient=True, redirect_stdout=False) as shown:
        task = shown.add_task("", total=total)
        yield lambda done: shown.update(task, completed=done)


def _is_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is none, or it is closed.
        return False
