"""What a worker was sent once, for all its tasks to use."""

from typing import Any

SHARED: dict[str, Any] = {}
"""By the keys that `Pool.share` gave."""
