"""Viewpipe's renderer. The names below are its public surface; every module is private.

>>> frame = render({"scene": {"objects": [{"mesh": {"type": "box"}}]}})
>>> frame.color.shape
(600, 800, 4)
"""

from renderer.base.errors import RequestError
from renderer.base.limits import Limits
from renderer.files import load_model
from renderer.frame import Frame, render

__all__ = ["Frame", "Limits", "RequestError", "load_model", "render"]
