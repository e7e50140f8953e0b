"""Logs: one JSON object a line on standard error, in ASCII, so that nothing a user sends can forge a line."""

import json
import logging
from contextlib import suppress
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

import orjson

log = logging.getLogger("viewpipe")
request_id: ContextVar[str] = ContextVar("request_id")


class JsonFormatter(logging.Formatter):
    """A record's `extra={"fields": ...}` become fields of the line."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage().strip(),
            "pid": record.process,
            "request_id": request_id.get(None),
            **getattr(record, "fields", {}),
            "traceback": self.formatException(record.exc_info) if record.exc_info else None,
        }
        return _as_ascii_json({name: value for name, value in line.items() if value is not None})


def _as_ascii_json(line: dict[str, Any]) -> str:
    """orjson is several times as fast, but escapes only what JSON demands."""
    with suppress(orjson.JSONEncodeError):
        if (text := orjson.dumps(line)).isascii() and b"\x7f" not in text:
            return text.decode()
    return json.dumps(line, separators=(",", ":"))


def configuration(level: str) -> dict[str, Any]:
    """For `logging.config.dictConfig`."""
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"json": {"()": f"{__name__}.JsonFormatter"}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
        "root": {"handlers": ["stderr"], "level": "WARNING"},
        "loggers": {name: {"level": level.upper()} for name in ("viewpipe", "uvicorn")},
    }
