import threading

import pytest

from renderer import render
from renderer.base import deadline, parallel
from renderer.base.atomics import is_raised
from renderer.base.deadline import StoppedError
from renderer.base.jit import kernel
from tests.support.scenes import BOX, scene


def test_without_a_deadline_nothing_stops():
    deadline.check()
    assert deadline.flag().tolist() == [False]


def test_a_raised_flag_stops_a_render_and_only_that_render():
    stop = deadline.new_flag()
    stop[0] = True
    with deadline.watching(stop), pytest.raises(StoppedError):
        render(scene(BOX))
    deadline.check()


def test_every_thread_of_the_pool_sees_the_flag_and_takes_no_more_parts():
    stop, seen = deadline.new_flag(), []

    def task(index):
        seen.append(deadline.flag() is stop)
        threading.Event().wait(0.001)
        stop[0] |= index == 20

    with deadline.watching(stop), pytest.raises(StoppedError):
        parallel.run(task, 2000)
    assert all(seen)
    assert len(seen) < 2000


def test_a_kernel_sees_a_flag_that_is_raised_while_it_runs():
    @kernel
    def spin(stop, most):
        total = 0.0
        for _ in range(most):
            if is_raised(stop):
                return -1.0
            total = total * 0.5 + 1
        return total

    stop = deadline.new_flag()
    assert spin(stop, 1) == 1
    threading.Timer(0.05, stop.fill, [True]).start()
    assert spin(stop, 10**10) == -1
