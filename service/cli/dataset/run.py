"""Drawing a dataset's views on a pool, and writing them in order."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import closing
from typing import NamedTuple

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from renderer import RequestError
from renderer.base.machine import available_cores
from renderer.reports.summary import warnings_for
from service.cli.batch.pools import ClusterPool, LocalPool, Pool
from service.cli.batch.sharing import SHARED
from service.cli.dataset.journal import Journal
from service.cli.dataset.layouts.layout import Files, Layout, Record
from service.cli.dataset.plan import Plan
from service.cli.dataset.scenery import Scenery
from service.cli.dataset.shots import Shot
from service.cli.terminal import printable

# A task of several views costs less to send, but its files wait in memory.
_MOST_VIEWS_IN_A_TASK, _MOST_PIXELS_IN_A_TASK = 8, 2_500_000
_TASKS_PER_WORKER = 2
_MOST_DEATHS = 3
_MOST_WARNINGS = 10


class Drawn(NamedTuple):
    number: int
    files: Files
    record: Record
    warnings: list[str]


def write_dataset(plan: Plan, journal: Journal, jobs: int | None, scheduler: str | None) -> int:
    """Shows progress, and each warning once. Returns how many views were still to be drawn."""
    due, said = [shot for shot in plan.shots if shot.number not in journal], set[str]()
    console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
    with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=console) as progress:
        bar = progress.add_task("Drawing", total=len(plan.shots), completed=len(plan.shots) - len(due))
        for number, files, record, warnings in _views(plan, due, jobs or available_cores(), scheduler):
            journal.add_view(number, files, record)
            for warning in warnings:
                if warning not in said and len(said) < _MOST_WARNINGS:
                    said.add(warning)
                    console.print(printable(f"warning: view {number}: {warning}"))
            progress.advance(bar)
    numbers = [shot.number for shot in plan.shots]
    journal.add_index(plan.layout.index(plan.scenery, plan.shots, lambda: journal.records(numbers)))
    return len(due)


def _views(plan: Plan, shots: list[Shot], jobs: int, scheduler: str | None) -> Iterator[Drawn]:
    pixels = max(shot.sensor.width * shot.sensor.height for shot in plan.shots)
    step = max(1, min(_MOST_VIEWS_IN_A_TASK, _MOST_PIXELS_IN_A_TASK // pixels))
    tasks = deque(shots[first : first + step] for first in range(0, len(shots), step))
    if not scheduler and (jobs == 1 or len(tasks) < 3):
        yield from _draw(plan.scenery, plan.layout, shots)
    elif tasks:
        if not scheduler:  # This compiles what the workers will need, once.
            yield from _draw(plan.scenery, plan.layout, tasks.popleft())
        pool: Pool = ClusterPool(scheduler) if scheduler else LocalPool(min(jobs, len(tasks)))
        with closing(pool):
            yield from _in_order(pool, pool.share(plan.scenery), plan.layout, tasks)


def _in_order(pool: Pool, key: str, layout: Layout, waiting: deque[list[Shot]]) -> Iterator[Drawn]:
    running: deque[tuple[list[Shot], Future[list[Drawn]]]] = deque()
    deaths = 0
    while waiting or running:
        for _ in range(min(len(waiting), _TASKS_PER_WORKER * pool.size - len(running))):
            shots = waiting.popleft()
            running.append((shots, pool.submit(_draw_shared, key, layout, shots)))
        try:
            yield from running[0][1].result()
            running.popleft()
            deaths = 0
        except BrokenExecutor:
            # A local worker that dies fails all that was under way.
            if (deaths := deaths + 1) == _MOST_DEATHS:
                raise RequestError(
                    "", "The workers keep dying, perhaps for lack of memory. Try fewer --jobs."
                ) from None
            waiting.extendleft(shots for shots, _ in reversed(running))
            running.clear()


def _draw_shared(key: str, layout: Layout, shots: list[Shot]) -> list[Drawn]:
    return list(_draw(SHARED[key], layout, shots))


def _draw(scenery: Scenery, layout: Layout, shots: list[Shot]) -> Iterator[Drawn]:
    pipelines = scenery.pipelines(shots)
    for shot in shots:
        try:
            pipeline = next(pipelines)
            files, record = layout.view(scenery, shot, pipeline)
            by_part = layout.by_part or "part_id" in layout.more_buffers
            yield Drawn(shot.number, files, record, warnings_for(pipeline, by_part=by_part))
        except RequestError as error:
            raise RequestError("", f"View {shot.number}: {error}") from None
        except MemoryError:
            raise RequestError("", f"View {shot.number}: There is not enough memory for this.") from None
