"""Python's numbers, colours, matrices and images, as a request has them. What is wrong is left for the validator."""

import base64
import io
from collections.abc import Mapping
from typing import Any

import numpy as np


def is_array(value: object) -> bool:
    """numpy's scalars are arrays too."""
    return hasattr(value, "__array__")


def is_pillow_image(value: object) -> bool:
    return hasattr(value, "getbands")


def listed(value: Any) -> Any:
    return np.asarray(value).tolist() if is_array(value) else value


def unit_colors(colors: Any) -> Any:
    """A colour or a list of them, with whatever is uint8 brought into 0..1."""
    if _may_hold_uint8(colors):
        return [unit_colors(each) for each in colors]
    return np.asarray(colors) / 255 if _is_uint8(colors) else colors


def largest_uint8(colors: Any) -> int:
    if _may_hold_uint8(colors):
        return max(map(largest_uint8, colors))
    return int(np.max(colors, initial=0)) if _is_uint8(colors) else 0


def _may_hold_uint8(value: Any) -> bool:
    return isinstance(value, list | tuple) and bool(value) and type(value[0]) not in (int, float)


def _is_uint8(value: object) -> bool:
    return is_array(value) and np.asarray(value).dtype == np.uint8


def is_matrix(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and all(map(_is_row, value))
    return is_array(value) and np.ndim(value) == 2


def _is_row(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and not any(isinstance(each, list | tuple | Mapping) or np.ndim(each) for each in value)
    return is_array(value) and np.ndim(value) == 1


def as_text(options: Mapping[str, Any]) -> dict[str, Any]:
    """Keyword options as a URL or a command line would give them. None is the same as leaving one out."""
    texts = {}
    for name, given in options.items():
        value = listed(unit_colors(given) if name in ("color", "background") else given)
        if isinstance(value, list | tuple):
            texts[name] = ",".join(str(listed(part)) for part in value)
        elif value is not None:
            texts[name] = str(value)
    return texts


def data_uri(content: bytes) -> str:
    """The image's format is told from its content."""
    return f"data:application/octet-stream;base64,{base64.b64encode(content).decode()}"


def as_png(picture: Any, compression: int) -> bytes:
    """Of a Pillow image or an array. Raises ValueError."""
    from PIL import Image

    image = picture if isinstance(picture, Image.Image) else Image.fromarray(_texels(np.asarray(picture)))
    if image.mode in ("F", "I"):
        image = Image.fromarray(_texels(np.asarray(image)))
    elif image.mode not in ("L", "LA", "P", "RGB", "RGBA", "I;16", "I;16B"):
        image = image.convert("RGBA")
    file = io.BytesIO()
    image.save(file, "PNG", compress_level=compression)
    return file.getvalue()


def _texels(array: Any) -> Any:
    if not array.size or array.ndim not in (2, 3) or (array.ndim == 3 and array.shape[2] > 4):
        raise ValueError(f"Give an image of shape (H, W), (H, W, 3) or (H, W, 4), not {array.shape}.")
    if array.dtype == np.uint16:
        array = array / 65535
    most = 1 if array.dtype.kind in "fb" else 255
    if array.dtype.kind not in "fbiu" or not 0 <= array.min() <= array.max() <= most:
        raise ValueError("Give an image of floats in 0..1, or of whole numbers in 0..255.")
    texels = (array * 255.0 + 0.5 if most == 1 else array).astype(np.uint8)
    return texels[..., 0] if texels.shape[2:] == (1,) else texels
