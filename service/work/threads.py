"""The threads that do the requests' work.

`ThreadPoolExecutor` wakes the thread that has slept longest. Here the one that worked last goes first, because its
working memory is still in the processor's cache, and a small picture takes less time than filling that again.
"""

import threading
from collections import deque
from collections.abc import Callable
from queue import SimpleQueue
from typing import NamedTuple


class Task(NamedTuple):
    """Neither function may raise."""

    work: Callable[[], object]
    report: Callable[[], object]
    """Called after the work, once the task has given up its place."""


_Inbox = SimpleQueue[Task | None]


class Threads:
    def __init__(self, most: int, on_change: Callable[[int, int], None]) -> None:
        """`on_change` is told how many tasks run, and how many wait."""
        self.running = 0
        self._most, self._on_change = most, on_change
        self._lock = threading.Lock()
        self._waiting: deque[Task] = deque()
        self._idle: list[_Inbox] = []
        self._threads: dict[_Inbox, threading.Thread] = {}

    def __len__(self) -> int:
        """The tasks that run or wait."""
        return self.running + len(self._waiting)

    def submit(self, task: Task) -> None:
        with self._lock:
            if self.running < self._most:
                (self._idle.pop() if self._idle else self._start_thread()).put(task)
                self.running += 1
            else:
                self._waiting.append(task)
            self._on_change(self.running, len(self._waiting))

    def withdraw(self, task: Task) -> bool:
        """False if it has begun already."""
        with self._lock:
            if task not in self._waiting:
                return False
            self._waiting.remove(task)
            self._on_change(self.running, len(self._waiting))
            return True

    def close(self) -> None:
        """Waits for the tasks that have begun, and drops the rest."""
        with self._lock:
            self._waiting.clear()
        for inbox, thread in self._threads.items():
            inbox.put(None)
            thread.join()

    def _start_thread(self) -> _Inbox:
        inbox = _Inbox()
        thread = threading.Thread(target=self._serve, args=(inbox,), name="viewpipe-request", daemon=True)
        thread.start()
        self._threads[inbox] = thread
        return inbox

    def _serve(self, inbox: _Inbox) -> None:
        while task := inbox.get():
            task.work()
            with self._lock:
                if self._waiting:
                    inbox.put(self._waiting.popleft())
                else:
                    self._idle.append(inbox)
                    self.running -= 1
                self._on_change(self.running, len(self._waiting))
            task.report()
            del task  # Or a sleeping thread would keep its last request and answer alive.
