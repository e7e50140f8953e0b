"""Choosing among what a model file holds: one of its cameras, and a moment of one of its animations."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from renderer.base.errors import RequestError
from renderer.base.limits import Limits
from renderer.formats.model import ModelFile, quoted

_MOST_LISTED = 20


def file_camera(model: ModelFile, choice: str) -> dict[str, Any]:
    """As the fields of a request's camera."""
    camera = model.cameras[_chosen("camera", choice, [each.names for each in model.cameras])]
    if camera.fields is None:
        raise bad_option("camera", f"The file's camera {quoted(choice)} is damaged, or no node gives it a place.")
    return camera.fields


def at_moment(model: ModelFile, choice: str | None, time: float, limits: Limits) -> ModelFile:
    """In the first animation, unless another is chosen."""
    animations = model.animations
    names = [(name,) if name else () for name in animations.names] if animations else []
    number = 0 if choice is None else _chosen("animation", choice, names)
    if animations is None:  # No error, so that one time can go through a folder of still and moving models.
        return replace(model, warnings=[*model.warnings, "time has no effect: the file has no animation."])
    from renderer.formats.gltf.posing import posed

    return posed(model, animations, number, time, limits)


def bad_option(name: str, detail: str) -> RequestError:
    return RequestError("", f"The option {name!r}: {detail}")


def _chosen(kind: str, choice: str, names: Sequence[tuple[str, ...]]) -> int:
    """By number, so that each can be reached whatever the others are called; or else by one of its names."""
    numbered = (number for number in range(len(names)) if choice == str(number))
    named = (number for number, own in enumerate(names) if choice in own)
    if (found := next(numbered, next(named, None))) is not None:
        return found
    listed = [" ".join([str(number), *map(quoted, own)]) for number, own in enumerate(names[:_MOST_LISTED])]
    advice = f"It has: {', '.join(listed)}{', and more' * (len(names) > _MOST_LISTED)}." if names else "It has none."
    raise bad_option(kind, f"The file has no {kind} {quoted(choice)}. {advice}")
