"""A software 3D renderer: pictures, depth and id maps, and the numbers of every stage on the way.

    import viewpipe

    viewpipe.render("part.stl", width=512).save("part.png")  # in this process
    viewpipe.Client("http://localhost:8000").render_file("part.stl")  # by a running service

Each name is loaded at its first use. So importing this is quick, and the client never loads the renderer.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from viewpipe import _name_clash

# A program that knows only `service.client` needs no renderer, and may have one of its own.
if "service.client" not in sys.modules:
    _name_clash.refuse_other_renderer()

__all__ = [
    "Client",
    "Encoded",
    "Fault",
    "Figure",
    "Frame",
    "Frames",
    "Limits",
    "Model",
    "Options",
    "PreparedScene",
    "RenderWarning",
    "Request",
    "RequestError",
    "ServiceError",
    "load_model",
    "prepare",
    "render",
    "render_frames",
]

if TYPE_CHECKING:
    from renderer import Frame, Limits, RequestError
    from renderer.figures.figure import Figure
    from renderer.option_table import Options
    from renderer.version import __version__ as __version__
    from viewpipe import types as types
    from viewpipe._api import prepare, render, render_frames
    from viewpipe._client import Client, Encoded
    from viewpipe._errors import Fault, RenderWarning, ServiceError
    from viewpipe._frames import Frames
    from viewpipe._loading import Model, load_model
    from viewpipe._prepared import PreparedScene
    from viewpipe.types import Request
else:
    _HOMES = {
        "renderer": ("Frame", "Limits", "RequestError"),
        "renderer.figures.figure": ("Figure",),
        "renderer.option_table": ("Options",),
        "renderer.version": ("__version__",),
        "viewpipe._api": ("prepare", "render", "render_frames"),
        "viewpipe._client": ("Client", "Encoded"),
        "viewpipe._errors": ("Fault", "RenderWarning", "ServiceError"),
        "viewpipe._frames": ("Frames",),
        "viewpipe._loading": ("Model", "load_model"),
        "viewpipe._prepared": ("PreparedScene",),
        "viewpipe.types": ("Request",),
    }

    def __getattr__(name):
        if name == "types":
            return import_module("viewpipe.types")
        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(home), name))
        raise AttributeError(f"module 'viewpipe' has no attribute {name!r}", name=name, obj=sys.modules[__name__])

    def __dir__():
        return [*__all__, "__version__", "types"]
