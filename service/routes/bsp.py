"""The BSP tree."""

from collections.abc import Callable
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from renderer.reports.answer import to_json
from renderer.reports.bsp import BspTraversal, BspTree, bsp_traversal, bsp_tree
from renderer.reports.bsp_diagram import tree_as_dot, tree_as_svg
from renderer.scene.fields import ANY_CASE
from renderer.scene.request import BspRequest
from service.http.jobs import Job
from service.http.openapi import operation

router = APIRouter(prefix="/v1/bsp", tags=["BSP"])

_WRITERS: dict[str, tuple[Callable[[BspTree], str | bytes], str]] = {
    "json": (to_json, "application/json"),
    "svg": (tree_as_svg, "image/svg+xml"),
    "dot": (tree_as_dot, "text/vnd.graphviz"),
}
TreeFormat = Annotated[
    Literal["json", "svg", "dot"], ANY_CASE, Query(alias="format", description="Numbers, a diagram, or Graphviz.")
]
Steps = Annotated[bool, Query(description="Add what each node did with the polygons that reached it.")]
Direction = Annotated[Literal["back-to-front", "front-to-back"], ANY_CASE, Query(description="Which comes first.")]


@router.post(
    "/tree", summary="The scene's BSP tree", **operation(BspTree, "image/svg+xml", "text/vnd.graphviz", body=BspRequest)
)
async def tree(job: Job, file_format: TreeFormat = "json", steps: Steps = False) -> Response:
    """In world space, and independent of the camera. `pipeline.bsp` says how it is built."""
    write, media_type = _WRITERS[file_format]
    return await job.run(
        lambda: Response(write(bsp_tree(job.pipeline(BspRequest), steps=steps)), media_type=media_type)
    )


@router.post("/traversal", summary="The tree's order from a viewpoint", **operation(BspTraversal, body=BspRequest))
async def traversal(job: Job, direction: Direction = "back-to-front") -> Response:
    return await job.answer(lambda: bsp_traversal(job.pipeline(BspRequest), far_first=direction == "back-to-front"))
