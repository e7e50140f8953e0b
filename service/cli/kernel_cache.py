"""Using compiled kernels from a folder that cannot be written, as in a container with a read-only root."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_SETTING = "VIEWPIPE_CACHE_DIR"


@contextmanager
def writable_kernel_cache() -> Iterator[None]:
    """numba reads a cache only where it could also write, so such a folder is copied. Call before loading kernels."""
    folder = os.environ.get(_SETTING)
    if not folder or not Path(folder).is_dir() or os.access(folder, os.W_OK) or not os.access(folder, os.R_OK):
        yield
        return
    with tempfile.TemporaryDirectory(prefix="viewpipe-kernels-") as copy:
        # File by file, because `copytree` would copy the permissions too.
        for source in Path(folder).rglob("*"):
            if source.is_file():
                target = copy / source.relative_to(folder)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)
        os.environ[_SETTING] = copy
        yield
