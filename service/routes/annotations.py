"""Labels for training."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from renderer.reports.annotations import Annotations, annotations
from service.http.jobs import Job
from service.http.openapi import operation
from service.work import memory_costs

router = APIRouter(prefix="/v1", tags=["Pictures"])


@router.post("/annotations", summary="Each object's boxes, masks and pose", **operation(Annotations))
async def annotate(
    job: Job,
    masks: Annotated[bool, Query(description="Add `visible_mask` and `mask`, as COCO run lengths.")] = False,
    by: Annotated[Literal["object", "part"], Query(description="Label objects, or each model's parts.")] = "object",
) -> Response:
    """The labels of the picture that `/v1/render` draws of the same request."""

    def labelled() -> Annotations:
        pipeline = job.pipeline()
        job.estimate.prices = memory_costs.of_units(pipeline.request, "npz")
        return annotations(pipeline, masks=masks, by_part=by == "part")

    return await job.answer(labelled)
