"""The pool helps a caller only while a core is free."""

import threading
import time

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
