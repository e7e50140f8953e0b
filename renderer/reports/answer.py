"""What answers are made of. They hold numpy arrays, and their schemas show the lists that those become in JSON."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import orjson
from pydantic import ConfigDict, Field, GetPydanticSchema

from renderer.base.arrays import Array


def _written_as(shape: Any) -> GetPydanticSchema:
    return GetPydanticSchema(lambda _, handler: handler(shape))


def _numbers(count: int) -> Any:
    # Null stands for a number that is not finite.
    return Annotated[list[float | None], Field(min_length=count, max_length=count)]


_TWO, _THREE, _FOUR = _numbers(2), _numbers(3), _numbers(4)
Vector3 = Annotated[Array, _written_as(_THREE)]
Vector4 = Annotated[Array, _written_as(_FOUR)]
Rows2 = Annotated[Array, _written_as(list[_TWO])]  # type: ignore[valid-type]
Rows3 = Annotated[Array, _written_as(list[_THREE])]  # type: ignore[valid-type]
Rows4 = Annotated[Array, _written_as(list[_FOUR])]  # type: ignore[valid-type]
Numbers = Annotated[Array, _written_as(list[float | None])]
Rows = Annotated[Array, _written_as(list[list[float | None]])]
Points = Annotated[Array, _written_as(list[list[float]])]
Pixels = Annotated[Array, _written_as(list[Annotated[list[int], Field(min_length=2, max_length=2)]])]
Spans = Annotated[Array, _written_as(list[Annotated[list[int], Field(min_length=3, max_length=3)]])]


class Part:
    """The base of every dataclass in an answer. Docstrings are the schema's descriptions."""

    __pydantic_config__ = ConfigDict(use_attribute_docstrings=True)


@dataclass
class Answer(Part):
    warnings: list[str]
    """What may be amiss with the request, although it could be answered."""


@dataclass
class FaceName(Part):
    object: int
    """Counted from 0, depth first, groups included."""
    face: int
    """Counted from 0 within the object's mesh. Lines, then points, follow the faces."""


def to_json(answer: Part) -> bytes:
    return orjson.dumps(answer, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY)


def _plain(array: Array) -> Array:
    return np.ascontiguousarray(array)
