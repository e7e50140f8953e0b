"""The depth test, and its rule for ties.

What is tested is nearness, which grows toward the viewer and is linear in pixels across a plane. A sample does not keep
its figure's nearness, but the least that would tie with it: a later figure shows if it reaches that.
"""

from typing import Any

from renderer.base.jit import inline

# Depths this close, relative to their size, tie; and the figure drawn later wins. It is eight steps of a float32.
DEPTH_TIE = 1e-6


@inline
def least_tie(nearness: Any, noise: Any) -> Any:
    """The least nearness that ties with this one. `noise` keeps ties where a parallel view's depth is zero."""
    return nearness - noise - abs(nearness) * DEPTH_TIE
