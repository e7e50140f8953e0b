"""Settings, each read from an environment variable: VIEWPIPE_ and its name in capitals."""

import dataclasses
from functools import cached_property
from typing import Any

from pydantic import PositiveInt, create_model
from pydantic_settings import BaseSettings, SettingsConfigDict

from renderer import Limits


class _FromEnvironment(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="VIEWPIPE_", env_ignore_empty=True, frozen=True)


_LIMIT_FIELDS: dict[str, Any] = {field.name: (PositiveInt, field.default) for field in dataclasses.fields(Limits)}
_WithLimits: Any = create_model("_WithLimits", __base__=_FromEnvironment, **_LIMIT_FIELDS)


class Settings(_WithLimits):  # type: ignore[misc]
    """Besides these, every field of the renderer's `Limits`."""

    max_body_bytes: PositiveInt = 256 * 1024 * 1024
    threads: PositiveInt | None = None
    """For each picture; by default one for each core that the process may use."""

    @cached_property
    def limits(self) -> Limits:
        return Limits(**{name: getattr(self, name) for name in _LIMIT_FIELDS})
