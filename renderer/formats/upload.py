"""The files that came together, and what reading them has cost so far.

A name in a model is only ever looked up here. Nothing is read from a disk or a network.
"""

import posixpath
from collections.abc import Mapping
from urllib.parse import unquote

from renderer.base.limits import Limits
from renderer.formats.names import folded_name

_MOST_WARNINGS = 20
_MOST_FOLDERS = 8


class Budget:
    """Keeps a small file from asking for much memory. Every check comes before the allocation."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._spent = 0

    def spend(self, size: int, purpose: str) -> None:
        """For what stays in memory while the model is read."""
        self._spent += size
        self.allow(self._spent, purpose)

    def allow(self, size: int, purpose: str) -> None:
        """For one step's working memory."""
        # Python's integers can outgrow the floats that the message is formatted with.
        self.limits.check("max_unpacked_bytes", min(size, 10**30), f"bytes {purpose}", "")

    def allow_triangles(self, count: int) -> None:
        self.limits.check("max_triangles", count, "triangles, segments and points", "")


class Upload:
    def __init__(self, files: Mapping[str, bytes], budget: Budget) -> None:
        self.files = files
        self.budget = budget
        self.warnings: list[str] = []
        self._by_ending: dict[str, str] = {}
        for name in sorted(files, key=lambda name: (name.count("/"), name)):
            for ending in _endings(name):
                self._by_ending.setdefault(ending, name)

    def warn(self, message: str) -> None:
        if message not in self.warnings and len(self.warnings) <= _MOST_WARNINGS:
            self.warnings.append(message if len(self.warnings) < _MOST_WARNINGS else "More warnings are left out.")

    def find(self, reference: str, beside: str) -> str | None:
        """The uploaded name that the file `beside` means by `reference`.

        Files get moved, and forms flatten folders, so the base name decides. Among several of that
        name, the one whose path ends most like the reference wins.
        """
        folder = posixpath.dirname(beside.replace("\\", "/"))
        for spelling in (reference, unquote(reference)):
            path = posixpath.normpath(posixpath.join(folder, spelling.strip("\"' ").replace("\\", "/")))
            for found in (path, *map(self._by_ending.get, _endings(path))):
                if found in self.files and found != beside:
                    return found
        return None

    def named(self, suffix: str) -> list[str]:
        return sorted(name for name in self.files if name.lower().endswith(suffix))


def _endings(path: str) -> list[str]:
    """a/b/c, b/c and c."""
    plain = folded_name(path).replace("\\", "/")
    steps = posixpath.normpath(plain).split("/")[-_MOST_FOLDERS:]
    return ["/".join(steps[first:]) for first in range(len(steps))]
