"""Keeping a worker process from outliving the process that started it."""

import multiprocessing
import os
import threading


def exit_with_parent() -> None:
    """A parent that is killed cannot end its workers, which would keep their memory and their port."""
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
