"""Viewpipe's renderer. Programs should `import viewpipe`. The names below keep working; every module is private.

Each name is loaded at its first use, so that the client and `--help` can import a light module without numba.

>>> frame = render({"scene": {"objects": [{"mesh": {"type": "box"}}]}})
>>> frame.color.shape
(600, 800, 4)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from renderer.base.errors import RequestError
from renderer.base.limits import Limits

__all__ = ["Frame", "Limits", "RequestError", "load_model", "render"]

if TYPE_CHECKING:
    from renderer.files import load_model
    from renderer.frame import Frame, render
else:
    _HOMES = {"Frame": "frame", "load_model": "files", "render": "frame"}

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__():
        return sorted({*globals(), *__all__})
