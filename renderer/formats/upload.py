"""The files that came together, and what reading them has cost so far.

A name in a model is only ever looked up here. Nothing is read from a disk or a network.
"""

import posixpath
import unicodedata
from collections.abc import Mapping
from urllib.parse import unquote

from renderer.base.limits import Limits

_MOST_WARNINGS = 20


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
        self._by_base_name: dict[str, list[tuple[list[str], str]]] = {}
        for name in sorted(files):
            steps = _steps(name)
            self._by_base_name.setdefault(steps[-1], []).append((steps, name))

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
            if path in self.files and path != beside:
                return path
            wanted = _steps(path)
            found = [match for match in self._by_base_name.get(wanted[-1], ()) if match[1] != beside]
            if found:
                return max(found, key=lambda match: (_shared_ending(match[0], wanted), -len(match[0])))[1]
        return None

    def named(self, suffix: str) -> list[str]:
        return sorted(name for name in self.files if name.lower().endswith(suffix))


def _steps(path: str) -> list[str]:
    # macOS spells accents as separate characters.
    plain = unicodedata.normalize("NFC", path).casefold().replace("\\", "/")
    return posixpath.normpath(plain).split("/")


def _shared_ending(a: list[str], b: list[str]) -> int:
    same = [x == y for x, y in zip(reversed(a), reversed(b), strict=False)]
    return [*same, False].index(False)
