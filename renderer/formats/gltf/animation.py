"""A glTF animation at one moment: each of its channels is sampled, and put in place of its node's own value."""

import math
from typing import Any

import numpy as np
from pydantic import ValidationError

from renderer.base.arrays import Array, Floats
from renderer.base.errors import pointer_to
from renderer.formats.gltf.accessors import Document, normalized
from renderer.formats.gltf.schema import Animation, AnimationSampler, Root, item
from renderer.formats.model import FileError, quoted

_WIDTHS = {"translation": 3, "rotation": 4, "scale": 3, "weights": 1}
# The price of a channel, so that the budget bounds the time spent on them.
_LEAST_BYTES = 4096


def animation_names(root: Root) -> tuple[str, ...]:
    """Nothing else of an animation is checked until it is asked for, so a fault in one spoils no still picture."""
    listed = root.animations if isinstance(root.animations, list) else ()
    return tuple(str(each.get("name") or "") if isinstance(each, dict) else "" for each in listed)


def root_at(document: Document, number: int, time: float) -> Root:
    """Before its first key a channel has that key's value, and after its last key that one's."""
    root, changes = document.root, dict[int, dict[str, Any]]()
    try:
        animation = Animation.model_validate(root.animations[number])
    except ValidationError as error:
        fault = error.errors(include_input=False)[0]
        place = quoted(pointer_to("animations", number, *fault["loc"]))
        raise FileError(f"It is not valid glTF at {place}: {fault['msg']}.") from None
    for channel in animation.channels:
        node, path = channel.target.node, channel.target.path
        if node is None or path not in _WIDTHS:
            document.upload.warn("Only nodes and morph weights are animated. The animation's other channels are not.")
            continue
        item(root.nodes, node, "node")
        value = _sample(document, item(animation.samplers, channel.sampler, "animation sampler"), path, time)
        changes.setdefault(node, {})[path] = tuple(value.tolist())
    nodes = [node.model_copy(update=changes[at]) if at in changes else node for at, node in enumerate(root.nodes)]
    return root.model_copy(update={"nodes": nodes})


def _sample(document: Document, sampler: AnimationSampler, path: str, time: float) -> Floats:
    times = document.array(sampler.input, "an animation's times", 1)[:, 0]
    values = document.array(sampler.output, f"an animation's {path}", _WIDTHS[path])
    document.upload.budget.spend(_LEAST_BYTES + 8 * len(times) + values.size, "for its animation")
    # A key of a spline is the slope into it, its value, and the slope out of it.
    parts = 3 if sampler.interpolation == "CUBICSPLINE" else 1
    each, extra = divmod(len(values), max(len(times) * parts, 1))
    if not len(times) or extra or not each or (each > 1 and path != "weights"):
        raise FileError(f"An animation has {len(times):,} times, but {len(values):,} values of {path}.")
    keys, after = values.reshape(len(times), parts, -1), int(np.searchsorted(times, np.float64(time), side="right"))

    def key(number: int) -> Floats:
        return np.asarray(normalized(keys[number]) if path in ("rotation", "weights") else keys[number], np.float64)

    if after in (0, len(times)) or sampler.interpolation == "STEP":
        held: Floats = key(max(after - 1, 0))[parts // 2]
        return held
    first, second, span = key(after - 1), key(after), np.float64(times[after]) - np.float64(times[after - 1])
    share = (time - np.float64(times[after - 1])) / span
    if parts == 3:
        return _hermite(first[1], span * first[2], second[1], span * second[0], share)
    mixed: Floats = (
        _slerp(first[0], second[0], share) if path == "rotation" else first[0] + share * (second[0] - first[0])
    )
    return mixed


def _hermite(start: Array, leaving: Array, end: Array, arriving: Array, t: float) -> Floats:
    mixed: Floats = start + t * t * (3 - 2 * t) * (end - start) + t * (1 - t) * ((1 - t) * leaving - t * arriving)
    return mixed


def _slerp(first: Array, second: Array, share: float) -> Floats:
    """The shorter way round, at an even pace. The result need not be of unit length."""
    first, second = first / (np.linalg.norm(first) or 1), second / (np.linalg.norm(second) or 1)
    cosine = float(first @ second)
    angle = max(math.acos(min(abs(cosine), 1)), 1e-8)
    mixed: Floats = np.sin((1 - share) * angle) * first + np.copysign(np.sin(share * angle), cosine) * second
    return mixed
