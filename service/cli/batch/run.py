"""Feeding a batch's tasks to a pool, a few at a time, and reporting how each ends."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import NamedTuple

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from renderer import Limits
from renderer.files import save
from renderer.options import ViewOptions
from service.cli.batch.plan import Task
from service.cli.batch.pools import Pool
from service.cli.local import Picture, draw, read_input
from service.cli.terminal import explain, printable

# Enough to keep every worker busy, while few files are in memory.
_TASKS_PER_WORKER = 2


class Outcome(NamedTuple):
    task: Task
    failure: str | None = None
    warnings: Sequence[str] = ()


def run_batch(tasks: Sequence[Task], pool: Pool, options: ViewOptions, limits: Limits) -> list[Outcome]:
    """Shows progress, warnings and failures as they come. Returns the failures."""
    console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
    failures = []
    with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=console) as progress:
        bar = progress.add_task("Drawing", total=len(tasks))
        for outcome in _Feeder(pool, options, limits).outcomes(tasks):
            for warning in outcome.warnings:
                console.print(printable(f"warning: {outcome.task.source}: {warning}"))
            if outcome.failure is not None:
                console.print(printable(f"error: {outcome.task.source}: {outcome.failure}"))
                failures.append(outcome)
            progress.advance(bar)
    return failures


class _Feeder:
    def __init__(self, pool: Pool, options: ViewOptions, limits: Limits) -> None:
        self._pool, self._options, self._limits = pool, options, limits

    def outcomes(self, tasks: Sequence[Task]) -> Iterator[Outcome]:
        waiting = deque(tasks)
        running: dict[Future[Picture], Task] = {}
        suspects = []
        while waiting or running:
            for _ in range(min(len(waiting), _TASKS_PER_WORKER * self._pool.size - len(running))):
                task = waiting.popleft()
                running[self._start(task)] = task
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                task = running.pop(future)
                if not future.cancelled() and isinstance(future.exception(), BrokenExecutor):
                    suspects.append(task)
                else:
                    yield _finish(task, future)
        # A local worker that dies fails all that was under way. Alone, only the file at fault fails again.
        for task in suspects:
            yield _finish(task, self._start(task))

    def _start(self, task: Task) -> Future[Picture]:
        try:
            source = read_input(task.source, task.source.read_bytes())
        except (OSError, MemoryError) as error:
            failed: Future[Picture] = Future()
            failed.set_exception(error)
            return failed
        return self._pool.submit(draw, source, self._options, self._limits)


def _finish(task: Task, future: Future[Picture]) -> Outcome:
    try:
        picture = future.result()
        save(task.target, picture.content)
    except BrokenExecutor:
        return Outcome(task, "The process that drew this died, perhaps for lack of memory.")
    except Exception as error:  # Whatever one file does, the others are still drawn.
        return Outcome(task, explain(error))
    return Outcome(task, warnings=picture.warnings)
