"""The small types that request models are made of."""

import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import islice
from typing import Annotated, Any, TypeVar, cast, dataclass_transform, get_args

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    GetJsonSchemaHandler,
    PlainValidator,
    TypeAdapter,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)
from pydantic.dataclasses import dataclass
from pydantic.fields import FieldInfo
from pydantic_core import PydanticCustomError
from tinycss2 import color4

from renderer.base.errors import LONGEST_NAME
from renderer.scene import strays
from renderer.scene.docstrings import field_docstrings

P = TypeVar("P", bound="Part")

# Products of a few such numbers still fit a float64, and each fits a float32.
LARGEST = 1e30
_LARGEST_WHOLE = 2**63 - 1
# Far more than any part of a request has.
_MOST_FIELDS = 200
# The memory estimate of an object covers as many faults.
_FEW_FIELDS = 8
_NUMBERS = (float, int, np.integer, np.floating)
_HEX_COLOR = re.compile(r"#(?:[0-9a-fA-F]{2}){3,4}")
_DECIMAL = r"(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?"
_ANGLE = re.compile(rf"\s*+([-+]?{_DECIMAL})\s*+(deg|rad|°|)\s*+", re.IGNORECASE)
_SHARE_OF_PI = re.compile(
    rf"\s*+([-+]?)(?:({_DECIMAL})\s*+\*?\s*+)?(?:pi|π)\s*+(?:/\s*+({_DECIMAL})\s*+)?(?:rad\s*+)?", re.IGNORECASE
)


class Part:
    """A part of a request. Unknown fields are errors, and docstrings are the schema's descriptions."""

    __slots__ = ()

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        """pydantic's `use_attribute_docstrings` would parse the source in every process, for a tenth of a second."""
        schema = handler(core_schema)
        properties = handler.resolve_ref_schema(schema).get("properties", {})
        for name, text in field_docstrings(cls).items():
            if (field := fields_of(cls).get(name)) and (key := field.alias or name) in properties:
                properties[key].setdefault("description", text)
        return schema

    @model_validator(mode="before")
    @classmethod
    def _in_small_steps(cls, value: Any) -> Any:
        """Pydantic lets other threads run only when it calls into Python, and describes every unknown field."""
        if type(value) is not dict:
            strays.add_unless_object(value)
            return dict(value) if isinstance(value, Mapping) else value  # A dataclass takes no other mapping.
        if len(value) > _FEW_FIELDS:
            value = dict(islice(value.items(), _MOST_FIELDS))
            strays.add(len(value) - len(fields_of(cls)))
        return value

    def given(self, *names: str) -> list[str]:
        """Those of the named fields that have a value."""
        return [name for name in names if getattr(self, name) is not None]


class Model(Part, BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(Field,))
def compact(part: type[P]) -> type[P]:
    """For a part that a request may have by the hundred thousand. A model adds a dictionary and a set to each.

    A `Field` of such a part needs `kw_only`, or it moves to the front of the schema.
    """
    slotted = dataclass(part, config=ConfigDict(extra="forbid"), frozen=True, kw_only=True, slots=True)
    # Slots make a new class, but validators stay bound to the first.
    cast(Any, part).__pydantic_fields__ = fields_of(slotted)
    return cast(type[P], slotted)


def fields_of(part: Any) -> dict[str, FieldInfo]:
    """Of a model, or of a compact part."""
    return cast(dict[str, FieldInfo], part.__pydantic_fields__)


def empty(kind: type[list[Any]] | type[dict[Any, Any]]) -> Any:
    """A default that the schema shows. Pydantic would make a deep copy of a plain one for each object."""
    return Field(default_factory=kind, json_schema_extra={"default": kind()})


def fault(detail: str, *path: str | int) -> PydanticCustomError:
    """An error for a validator to raise; `path` leads from the value in hand to the part at fault."""
    return PydanticCustomError("fault", "{detail}", {"detail": detail, "path": path})


def is_number(value: object) -> bool:
    return isinstance(value, _NUMBERS) and not isinstance(value, bool)


def _lowered(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def _whole(value: Any) -> Any:
    if not is_number(value) or not abs(value) <= LARGEST or value != int(value):
        raise fault("Give a whole number.")
    # No field tells such numbers apart, and pydantic takes one past 64 bits for a string that it cannot parse.
    return max(-_LARGEST_WHOLE, min(int(value), _LARGEST_WHOLE))


ANY_CASE = BeforeValidator(_lowered)
WHOLE = BeforeValidator(_whole)

Number = Annotated[float, Field(strict=True, ge=-LARGEST, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, gt=0, le=LARGEST)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=LARGEST)]
Fraction = Annotated[float, Field(strict=True, ge=0, le=1)]
Switch = Annotated[bool, Field(strict=True)]
Name = Annotated[str, Field(strict=True, max_length=LONGEST_NAME)]


def fixed_length(count: int, what: str = "numbers") -> BeforeValidator:
    """One clear error for a list of the wrong length, in place of one for each missing item."""

    def check(value: Any) -> Any:
        if type(value) is not list and isinstance(value, np.ndarray):
            value = value.tolist()
        if not isinstance(value, (list, tuple)) or len(value) != count:
            raise fault(f"Give a list of {count} {what}.")
        return value

    return BeforeValidator(check)


def _has_length(vector: tuple[float, ...]) -> tuple[float, ...]:
    if not math.hypot(*vector) > 1 / LARGEST:
        raise fault("This needs a direction, and a zero vector has none.")
    return vector


NON_ZERO = AfterValidator(_has_length)

Pair = Annotated[tuple[Number, Number], fixed_length(2)]
Vector = Annotated[tuple[Number, Number, Number], fixed_length(3)]
Direction = Annotated[Vector, NON_ZERO]
Four = Annotated[tuple[Number, Number, Number, Number], fixed_length(4)]
Matrix = Annotated[tuple[Four, Four, Four, Four], fixed_length(4, "rows of 4 numbers")]


def numbers_schema(fewest: int, most: int, **item: Any) -> dict[str, Any]:
    return {"type": "array", "items": {"type": "number", **item}, "minItems": fewest, "maxItems": most}


def or_shorthand(expand: Callable[[Any], Any], shorthand: Any, full: Any) -> BeforeValidator:
    """Let a field of type `full` be written as a `shorthand` too, which `expand` turns into it."""
    return BeforeValidator(expand, json_schema_input_type=shorthand | full)


def name_or(full: Any) -> WrapValidator:
    """Let a field of type `full` be a name too, which stays a string."""
    return WrapValidator(lambda value, validate: value if isinstance(value, str) else validate(value), str | full)


def one_or_several(count: int, item: Any, full: Any) -> BeforeValidator:
    # A single number is checked before it is repeated, so that an error points at it and not into a list.
    one = TypeAdapter(item)
    return or_shorthand(lambda value: [one.validate_python(value)] * count if is_number(value) else value, item, full)


def _degrees(value: Any) -> float:
    if isinstance(value, str) and (match := _ANGLE.fullmatch(value)):
        value = math.degrees(float(match[1])) if match[2].lower() == "rad" else float(match[1])
    elif isinstance(value, str) and (match := _SHARE_OF_PI.fullmatch(value)) and (divisor := float(match[3] or 1)):
        value = 180 * float(match[1] + (match[2] or "1")) / divisor  # Not through radians, so that pi/6 is exactly 30.
    if not is_number(value) or not abs(value) <= LARGEST:
        raise fault('Give an angle as a number of degrees, with a unit ("45deg", "1rad"), or as "pi/6".')
    return float(value)


Angle = Annotated[
    float,
    PlainValidator(_degrees),
    WithJsonSchema({"anyOf": [{"type": "number"}, {"type": "string", "examples": ["45deg", "1rad", "pi/6"]}]}),
]


def angle_within(low: float, high: float, *, ends: bool) -> AfterValidator:
    def check(degrees: float) -> float:
        if not (low <= degrees <= high if ends else low < degrees < high):
            raise fault(f"Give an angle between {low} and {high} degrees, not {degrees:g}.")
        return degrees

    return AfterValidator(check)


Rgba = tuple[float, float, float, float]


def parse_color(value: Any) -> Rgba:
    """sRGB and alpha in 0..1, from a CSS colour or a list."""
    if isinstance(value, str):
        return _css_color(value)
    if type(value) is list and len(value) == 3:  # As each of many objects may have: spared the general checks.
        red, green, blue = value
        if type(red) is type(green) is type(blue) is float and 0 <= red <= 1 and 0 <= green <= 1 and 0 <= blue <= 1:
            return red, green, blue, 1.0
    if not isinstance(value, (list, tuple, np.ndarray)) or len(value) not in (3, 4) or not all(map(is_number, value)):
        raise fault('Give a CSS colour such as "#369" or "teal", or [r, g, b] or [r, g, b, a] in 0..1.')
    for channel, part in enumerate(value):
        if not 0 <= part <= 1:
            raise fault("Colour channels run 0..1; divide a 0..255 colour by 255.", channel)
    return float(value[0]), float(value[1]), float(value[2]), float(value[3]) if len(value) == 4 else 1.0


def _css_color(text: str) -> Rgba:
    if _HEX_COLOR.fullmatch(text):  # The usual way to give each of many objects its own; the parser is slow.
        red, green, blue, alpha = (bytes.fromhex(text[1:]) + b"\xff")[:4]
        return red / 255, green / 255, blue / 255, alpha / 255
    return _parsed_css_color(text[:100])


@lru_cache(maxsize=1024)
def _parsed_css_color(text: str) -> Rgba:
    try:
        color = color4.parse_color(text) if len(text) < 100 else None
    except (ValueError, ArithmeticError):
        color = None
    if not isinstance(color, color4.Color) or color.space not in ("srgb", "hsl", "hwb"):
        raise fault(f'{text[:40]!r} is not an sRGB colour. Use a CSS name, "#369", "#336699cc", rgb() or hsl().')
    red, green, blue, alpha = (min(1.0, max(0.0, float(part or 0))) for part in color.to("srgb"))
    return red, green, blue, alpha


COLOR_SCHEMA = {"anyOf": [{"type": "string", "examples": ["#336699"]}, numbers_schema(3, 4, minimum=0, maximum=1)]}
Color = Annotated[Rgba, PlainValidator(parse_color), WithJsonSchema(COLOR_SCHEMA)]


def tags_of(model: type) -> tuple[str, ...]:
    """The values that a model's `type` field may have."""
    field = fields_of(model).get("type")
    return get_args(field.annotation) if field else ()


def by_type(default: str | None = None) -> tuple[Discriminator, BeforeValidator]:
    """Choose among a union's models by their `type` field, which may be in any case, or left out."""

    def normalise(value: Any) -> Any:
        if isinstance(value, dict):
            given = value.get("type")
            if type(given) is not str or not given.islower():
                tag = _lowered(value.get("type", default))
                return value if tag is None else {**value, "type": tag}
        else:
            strays.add_unless_object(value)
        return value

    return Discriminator("type"), BeforeValidator(normalise)
