"""The settings that the supervising process needs. They stand apart so that it need not load the renderer."""

import sys
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PositiveInt, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

EXIT_BAD_USAGE = 2


class ProcessSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="VIEWPIPE_", env_ignore_empty=True, frozen=True)

    workers: PositiveInt = 1
    """Processes that share the port."""
    deadline_seconds: Annotated[float, Field(gt=0, le=86400)] = 30
    """From the end of a request's body to its answer, queueing included."""
    log_level: Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)] = "info"

    @classmethod
    def or_exit(cls, status: int = EXIT_BAD_USAGE) -> Self:
        """From the environment; a bad value ends the program with a line that names it."""
        try:
            return cls()
        except ValidationError as error:
            for each in error.errors():
                if each["type"] != "default_factory_not_called":
                    print(f"VIEWPIPE_{str(each['loc'][0]).upper()}: {each['msg']}.", file=sys.stderr)
            raise SystemExit(status) from None
