"""Model files that are kept for scenes to use."""

from typing import Annotated

from fastapi import APIRouter, Path, Response

from renderer.reports.answer import to_json
from renderer.scene.stored import unknown_model
from service.http.jobs import Job
from service.http.openapi import MODEL_ID_EXAMPLES, NO_BODY, NO_MODEL_ID, answers, problems, takes_upload
from service.store.parsed_cache import ModelDescription, describe

router = APIRouter(prefix="/v1", tags=["Model files"])

ModelId = Annotated[str, Path(alias="id", description="From `POST /v1/models`.", openapi_examples=MODEL_ID_EXAMPLES)]
_FULL = problems({507: "The model store is full, or cannot be written."})


@router.post(
    "/models",
    summary="Keep a model file",
    status_code=201,
    responses=answers(ModelDescription, status=201, never=NO_MODEL_ID) | _FULL,
    openapi_extra=takes_upload(),
)
async def add_model(job: Job) -> Response:
    """Any scene can then use it as the mesh `{"type": "model", "id": ...}`. The same upload gives the same id."""

    def respond() -> Response:
        with job.stopwatch.timing("parse"):
            description = job.models.add(job.files(), job.limits)
        return Response(to_json(description), 201, {"Location": f"/v1/models/{description.id}"}, "application/json")

    return await job.run(respond)


@router.get("/models/{id}", summary="Describe a stored model", responses=answers(ModelDescription, never=NO_BODY))
async def get_model(job: Job, model_id: ModelId) -> Response:
    def compute() -> ModelDescription:
        if model := job.find_model(model_id):
            return describe(model_id, model)
        raise unknown_model(model_id)

    return await job.answer(compute)


@router.delete(
    "/models/{id}",
    summary="Remove a stored model",
    status_code=204,
    responses=answers(None, status=204, never=NO_BODY) | _FULL,
)
async def delete_model(job: Job, model_id: ModelId) -> Response:
    """For everyone: those who uploaded the same file share its id."""

    def respond() -> Response:
        if job.models.delete(model_id):
            return Response(status_code=204)
        raise unknown_model(model_id)

    return await job.run(respond)
