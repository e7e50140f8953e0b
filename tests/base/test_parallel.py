"""The pool helps a caller only while a core is free."""

import os
import sys
import threading
import time

import pytest

from renderer.base import parallel
from renderer.base.machine import available_cores


def threads_used():
    def task(_):
        time.sleep(0.005)
        return threading.get_ident()

    with parallel.taking_a_core():
        return len(set(parallel.run(task, 40)))


def test_a_caller_works_alone_while_another_has_the_second_core():
    parallel.set_threads(2)
    try:
        assert threads_used() == 2
        used = []
        with parallel.taking_a_core():
            other = threading.Thread(target=lambda: used.append(threads_used()))
            other.start()
            other.join()
        assert used == [1]
    finally:
        parallel.set_threads(available_cores())


@pytest.mark.skipif(sys.platform != "linux" or available_cores() < 2, reason="needs Linux and two cores")
def test_a_helper_keeps_off_its_callers_core(monkeypatch):
    cores = os.sched_getaffinity(0)

    def task(_):
        time.sleep(0.005)
        return frozenset(os.sched_getaffinity(0))

    for core in sorted(cores)[:2]:
        monkeypatch.setattr(parallel, "current_core", lambda core=core: core)
        assert set(parallel.run(task, 20 * len(cores))) == {frozenset(cores), frozenset(cores - {core})}
