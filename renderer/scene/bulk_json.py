"""Reading a mesh's long lists from JSON text straight into arrays.

Making a Python object of every number costs more than drawing the picture. So lists of rows of numbers are
lifted out of the text, orjson reads what is left, and they are put back in their meshes. Anything unusual,
and every error, is left to orjson alone.
"""

import re
import secrets
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import orjson

from renderer.base import deadline
from renderer.base.arrays import Array, Bytes, Floats, Ints
from renderer.base.jit import inline, kernel
from renderer.base.pieces import PIECE
from renderer.scene import long_json

_LONG_LIST = re.compile(rb'"(?:vertices|faces|lines|normals|uvs|colors|face_colors)"\s*:\s*(?=\[\s*\[)')
_SHORTEST_TEXT = 2_000
_OPEN, _CLOSE, _COMMA, _MINUS, _PLUS, _POINT, _ZERO, _NINE, _E = b"[],-+.09e"
_SPACE, _TAB, _LF, _CR = b" \t\n\r"
_MOST_DIGITS, _MOST_DECIMALS = 18, 20
_POWERS_OF_TEN = np.array([float(10**power) for power in range(_MOST_DECIMALS + 1)])
_FAILED = -1
_NUMBERS_AT_ONCE = 50_000


class NumberRows(NamedTuple):
    """A list of lists of numbers: row i is `numbers[starts[i]:starts[i + 1]]`."""

    starts: Ints
    numbers: Floats


class _Gap(NamedTuple):
    """Where a lifted list's mark ends in the rest, and where the list itself ends in the text."""

    in_rest: int
    in_text: int


def loads(text: bytes) -> object:
    """As `orjson.loads`, but a request's meshes may hold `NumberRows` in place of lists."""
    lifted: dict[str, NumberRows] = {}
    gaps: list[_Gap] = []
    rest = b"".join(_without_long_lists(text, lifted, gaps)) if _SHORTEST_TEXT < len(text) < 2**31 else text
    if lifted:
        try:
            document = long_json.loads(rest)
        except orjson.JSONDecodeError as error:
            raise _placed_in(text, error, gaps) from None
        for mesh in _meshes(document):
            mesh |= {name: lifted.pop(mark) for name, mark in mesh.items() if isinstance(mark, str) and mark in lifted}
        if not lifted:
            return document
    return long_json.loads(text)


def _without_long_lists(text: bytes, lifted: dict[str, NumberRows], gaps: list[_Gap]) -> Iterator[bytes]:
    letters, secret = np.frombuffer(text, np.uint8), secrets.token_hex(8)
    done = sought = written = 0
    while (first := _next_long_list(text, sought)) is not None:
        # A list of numbers ends before the next key.
        sought = found if (found := text.find(b'"', first)) >= 0 else len(text)
        if sought - first >= _SHORTEST_TEXT and (read := _read_rows(text, letters, first, sought)):
            mark = f"{secret}{len(lifted)}"
            yield (kept := text[done:first] + f'"{mark}"'.encode())
            lifted[mark], done = read
            written += len(kept)
            gaps.append(_Gap(written, done))
    yield text[done:] if done else text


def _next_long_list(text: bytes, first: int) -> int | None:
    """Searches a piece at a time, for other threads wait meanwhile."""
    for start in range(first, len(text), PIECE):
        if match := _LONG_LIST.search(text, start, start + PIECE + _SHORTEST_TEXT):
            return match.end()
    return None


def _placed_in(text: bytes, error: orjson.JSONDecodeError, gaps: list[_Gap]) -> orjson.JSONDecodeError:
    """An error in what was left of `text`, with its line and column in the whole."""
    at = len(error.doc[: error.pos].encode())
    gap = max((gap for gap in gaps if gap.in_rest <= at), default=_Gap(0, 0))
    before = text[: at - gap.in_rest + gap.in_text].decode(errors="replace")
    return orjson.JSONDecodeError(error.msg, before, len(before))


def _read_rows(text: bytes, letters: Bytes, first: int, limit: int) -> tuple[NumberRows, int] | None:
    """The list that starts at `first`, and where it ends."""
    most = np.count_nonzero(letters[first:limit] == _COMMA) + 1
    starts, numbers, awkward = np.empty(most + 1, np.int32), np.empty(most), np.empty((most, 3), np.int32)
    end, rows, awkward_count = _scan(letters[:limit], first, starts, numbers, awkward)
    if end == _FAILED:
        return None
    for batch in np.array_split(awkward[:awkward_count], 1 + awkward_count // _NUMBERS_AT_ONCE):
        deadline.check()
        for index, start, stop in batch.tolist():
            numbers[index] = float(text[start:stop])
    return NumberRows(starts[: rows + 1].copy(), numbers[: starts[rows]]), end


def _meshes(document: Any) -> Iterator[dict[str, Any]]:
    scene = document.get("scene") if isinstance(document, dict) else None
    if not isinstance(scene, dict):
        return
    found = list(scene["meshes"].values()) if isinstance(scene.get("meshes"), dict) else []
    families = [scene.get("objects")]
    while families:
        items = families.pop()
        for item in items if isinstance(items, list) else ():
            if isinstance(item, dict):
                found.append(item.get("mesh"))
                families.append(item.get("children"))
    yield from (mesh for mesh in found if isinstance(mesh, dict))


@kernel
def _scan(text: Bytes, at: int, starts: Ints, numbers: Floats, awkward: Array) -> tuple[int, int, int]:
    """Read strict JSON. Returns where the list ends or _FAILED, its rows, and how many numbers are left to Python."""
    rows = count = awkward_count = 0
    while True:
        at = _past_space(text, at + 1)
        if _letter(text, at) != _OPEN:
            return _FAILED, 0, 0
        starts[rows] = count
        while True:
            first = _past_space(text, at + 1)
            numbers[count], at, is_exact = _number(text, first)
            if at == _FAILED:
                return _FAILED, 0, 0
            if not is_exact:
                awkward[awkward_count, 0], awkward[awkward_count, 1], awkward[awkward_count, 2] = count, first, at
                awkward_count += 1
            count, at = count + 1, _past_space(text, at)
            if _letter(text, at) != _COMMA:
                break
        if _letter(text, at) != _CLOSE:
            return _FAILED, 0, 0
        rows, at = rows + 1, _past_space(text, at + 1)
        if _letter(text, at) != _COMMA:
            starts[rows] = count
            return at + 1 if _letter(text, at) == _CLOSE else _FAILED, rows, awkward_count


@inline
def _letter(text: Bytes, at: int) -> int:
    return int(text[np.uint64(at)]) if at < len(text) else 0


@inline
def _past_space(text: Bytes, at: int) -> int:
    letter = _letter(text, at)
    while letter <= _SPACE and (letter == _SPACE) | (letter == _LF) | (letter == _TAB) | (letter == _CR):
        at += 1
        letter = _letter(text, at)
    return at


@inline
def _digits(text: Bytes, at: int, value: int) -> tuple[int, int]:
    """Append digits to a value, which stops growing once it has too many. Returns it, and where they end."""
    while _ZERO <= _letter(text, at) <= _NINE:
        value, at = min(value, 10**_MOST_DIGITS // 2) * 10 + _letter(text, at) - _ZERO, at + 1
    return value, at


@inline
def _number(text: Bytes, at: int) -> tuple[float, int, bool]:
    """The value; where it ends, or _FAILED; and whether the value is the nearest float."""
    negative = _letter(text, at) == _MINUS
    first = at + negative
    digits, at = _digits(text, first, 0)
    if at == first or (at > first + 1 and _letter(text, first) == _ZERO):
        return 0.0, _FAILED, False
    decimals = 0
    if _letter(text, at) == _POINT:
        digits, end = _digits(text, at + 1, digits)
        decimals, at = end - at - 1, end
        if not decimals:
            return 0.0, _FAILED, False
    if _letter(text, at) | 0x20 == _E:
        sign = _letter(text, at + 1)
        first = at + 1 + ((sign == _MINUS) | (sign == _PLUS))
        power, at = _digits(text, first, 0)
        decimals += power if sign == _MINUS else -power
        if at == first:
            return 0.0, _FAILED, False
    if digits >= 10**_MOST_DIGITS or not 0 <= decimals <= _MOST_DECIMALS:
        return 0.0, at, False
    value = _quotient(digits, _POWERS_OF_TEN[decimals]) if decimals else float(digits)
    return -value if negative else value, at, True


@inline
def _quotient(whole: int, divisor: float) -> float:
    """Correctly rounded. A number past 2^53 is rounded on its way to a float, so the remainder is put back."""
    rounded = float(whole)
    estimate = rounded / divisor
    if whole < 2**53:
        return estimate
    # Dekker's exact product: split into halves, the factors multiply without rounding.
    product, (a, b), (c, d) = estimate * divisor, _halves(estimate), _halves(divisor)
    lost = ((a * c - product) + a * d + b * c) + b * d
    return estimate + ((rounded - product) - lost + (whole - int(rounded))) / divisor


@inline
def _halves(value: float) -> tuple[float, float]:
    scaled = value * (2**27 + 1)
    high = scaled - (scaled - value)
    return high, value - high
