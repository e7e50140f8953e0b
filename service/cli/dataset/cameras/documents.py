"""What the readers of camera files share."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, TypeVar

import orjson
from PIL import Image
from pydantic import BaseModel, Field, FiniteFloat, ValidationError

from renderer import RequestError
from renderer.base.errors import pointer_to
from renderer.formats.encodings import as_utf8
from service.cli.dataset.shots import Size

M = TypeVar("M", bound=BaseModel)

Three = Annotated[list[FiniteFloat], Field(min_length=3, max_length=3)]
Four = Annotated[list[FiniteFloat], Field(min_length=4, max_length=4)]
Nine = Annotated[list[FiniteFloat], Field(min_length=9, max_length=9)]


def read_json(path: Path, kind: type[M]) -> M:
    try:
        return kind.model_validate(orjson.loads(as_utf8(path.read_bytes())))
    except orjson.JSONDecodeError as error:
        raise RequestError("", f"{path.name} is not JSON: {error}.") from None
    except ValidationError as error:
        first = error.errors()[0]
        raise RequestError("", f"{pointer_to(*first['loc']) or 'All'} of {path.name}: {first['msg']}.") from None


def size_of_first(pictures: Iterable[Path]) -> Size | None:
    for path in pictures:
        with suppress(OSError, ValueError, Image.DecompressionBombError):
            if path.is_file():
                with Image.open(path) as image:
                    return image.size
    return None
