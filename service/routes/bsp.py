"""The BSP tree."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from renderer.reports.bsp import BspTraversal, BspTree, bsp_traversal, bsp_tree
from renderer.reports.bsp_diagram import tree_as_dot
from renderer.scene.fields import ANY_CASE
from renderer.scene.request import BspRequest
from service.http.figures import FIGURE, Wanted, wanted
from service.http.jobs import Job
from service.http.openapi import operation

router = APIRouter(prefix="/v1/bsp", tags=["BSP"])

_DOT = "text/vnd.graphviz"
Steps = Annotated[bool, Query(description="Add what each node did with the polygons that reached it.")]
Direction = Annotated[Literal["back-to-front", "front-to-back"], ANY_CASE, Query(description="Which comes first.")]


@router.post("/tree", summary="The scene's BSP tree", **operation(BspTree, *FIGURE, _DOT, body=BspRequest))
async def tree(job: Job, form: Annotated[Wanted, wanted("bsp/tree", "dot")], steps: Steps = False) -> Response:
    """In world space, and independent of the camera. `pipeline.bsp` says how it is built. `dot` is for Graphviz."""
    if form.format == "dot":
        return await job.run(lambda: Response(tree_as_dot(bsp_tree(job.pipeline(BspRequest))), media_type=_DOT))
    return await form.answer(job, lambda: bsp_tree(job.pipeline(BspRequest), steps=steps), steps=steps)


@router.post(
    "/traversal", summary="The tree's order from a viewpoint", **operation(BspTraversal, *FIGURE, body=BspRequest)
)
async def traversal(
    job: Job, form: Annotated[Wanted, wanted("bsp/traversal")], direction: Direction = "back-to-front"
) -> Response:
    far_first = direction == "back-to-front"
    return await form.answer(
        job, lambda: bsp_traversal(job.pipeline(BspRequest), far_first=far_first), direction=direction
    )
