"""Viewpipe's engine is the top-level package `renderer`, and a user's own module of that name would hide it."""

import os
import sys
from importlib.util import find_spec


def other_renderer() -> str | None:
    """The file that `import renderer` leads to, if it is not Viewpipe's. The file is not run."""
    spec = getattr(sys.modules["renderer"], "__spec__", None) if "renderer" in sys.modules else find_spec("renderer")
    if spec is None or spec.origin is None:
        return None
    # Ours is known by a module that it holds: a bundler may put it anywhere. (pathlib is slow to import.)
    folders = spec.submodule_search_locations or ()
    is_ours = any(os.path.isfile(f"{each}/option_table.py") or not os.path.isdir(each) for each in folders)  # noqa: PTH112, PTH113
    return None if is_ours else spec.origin


def refuse_other_renderer() -> None:
    if path := other_renderer():
        detail = f"{path} hides Viewpipe's own package, which is also named `renderer`. Give yours another name."
        raise ImportError(detail, name="renderer", path=path)
