"""Settings, each read from an environment variable: VIEWPIPE_ and its name in capitals."""

import dataclasses
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import platformdirs
from pydantic import AfterValidator, BeforeValidator, ByteSize, Field, NonNegativeInt, PositiveInt, create_model
from pydantic_settings import NoDecode

from renderer import Limits
from renderer.base.machine import available_cores
from service.runtime.memory_limit import available_memory
from service.runtime.process_settings import ProcessSettings


def _split(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if not (items := value.replace(",", " ").split()):
        raise ValueError("give values separated by commas, or leave the variable unset")
    return items


def _share_of_memory(share: float) -> Any:
    return Field(default_factory=lambda earlier: int(share * available_memory() / earlier.get("workers", 1)))


# A number, or one with a unit: "512MB", "2GiB".
_Size = Annotated[ByteSize, Field(gt=0), AfterValidator(int)]
_Words = Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split)]

_LIMIT_FIELDS: dict[str, Any] = {
    field.name: (_Size if field.name.endswith("_bytes") else PositiveInt, field.default)
    for field in dataclasses.fields(Limits)
}
_WithLimits: Any = create_model("_WithLimits", __base__=ProcessSettings, **_LIMIT_FIELDS)


class Settings(_WithLimits):  # type: ignore[misc]
    """Besides these, every field of `ProcessSettings` and of the renderer's `Limits`. Most hold for each worker."""

    max_body_bytes: _Size = ByteSize(256 * 2**20)
    """As sent, and again once gzip is undone."""
    max_link_bytes: _Size = ByteSize(2**20)
    """The request in a link, once it is inflated."""
    max_nesting: Annotated[int, Field(ge=1, le=200)] = 128
    """Levels of objects within objects. The validator itself gives up not far above 200."""
    max_queue: NonNegativeInt = 64
    """Requests that wait for their turn."""
    max_queue_bytes: _Size = _share_of_memory(1 / 8)
    """The bodies of all requests in hand. One body alone may pass it."""
    max_work_bytes: _Size = _share_of_memory(1 / 2)
    """What the running requests are estimated to need, together."""
    model_cache_bytes: _Size = _share_of_memory(1 / 8)
    concurrency: PositiveInt = Field(default_factory=lambda: max(2, available_cores()))
    """Requests that run at once."""
    threads: PositiveInt | None = None
    """For each picture; by default one for each core that the process may use."""
    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("viewpipe"))
    max_store_bytes: _Size = ByteSize(10 * 2**30)
    """For all who share `data_dir`."""
    api_keys: _Words = Field((), repr=False)
    cors_origins: _Words = ()

    @cached_property
    def limits(self) -> Limits:
        return Limits(**{name: getattr(self, name) for name in _LIMIT_FIELDS})
