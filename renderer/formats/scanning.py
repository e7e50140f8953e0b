"""The kernels that cut text into lines, keywords and numbers."""

import math

import numpy as np

from renderer.base.arrays import Array, Bytes, Floats, Ints
from renderer.base.jit import inline, kernel, subkernel

KEYWORD_LENGTH = 8

_LF, _CR, _SPACE, _HASH, _PLUS, _COMMA, _MINUS, _POINT, _SLASH, _ZERO, _NINE, _BACKSLASH = b"\n\r #+,-./09\\"
_D, _E = b"de"
_LOWER_CASE = 0x20
_NAN, _INF = (int.from_bytes(word, "big") for word in (b"nan", b"inf"))
# Up to 1e22 these are exact, so a number of up to 15 digits is rounded once, as `float` would round it.
_POWERS_OF_TEN = np.array([float(f"1e{power}") for power in range(309)])
_FULL_MANTISSA = 10**17


@kernel
def count_words(text: Bytes) -> tuple[int, int]:
    """Upper bounds on the lines and the numbers that `scan` finds."""
    lines = numbers = 0
    before = _LF
    for byte in text:
        lines += ((byte == _LF) | (byte == _CR)) & (before != _LF) & (before != _CR)
        numbers += ((byte > _SPACE) & (before <= _SPACE)) | (byte == _SLASH)
        before = byte
    return lines + 1, numbers


@kernel
def scan(
    text: Bytes, at: int, offsets: Array, keywords: Array, starts: Ints, numbers: Floats, slots: Bytes
) -> tuple[int, bool]:
    """Fill the arrays of a `Table`. Returns the count of lines, and whether a decimal comma was met."""
    lines = count = slot = 0
    fresh, commas = True, False
    while at < len(text):
        byte = text[at]
        if byte <= _SPACE:
            fresh |= (byte == _LF) | (byte == _CR)
            slot = 0
            at += 1
        elif byte == _HASH:
            while at < len(text) and text[at] != _LF and text[at] != _CR:
                at += 1
        elif byte == _BACKSLASH and _continuation_end(text, at) > at:
            at = _continuation_end(text, at)
            slot = 0
        elif byte == _SLASH:
            slot = min(slot + 1, 3)
            at += 1
        else:
            value, end, comma = _number(text, at)
            if fresh:
                offsets[lines], starts[lines] = at, count
                keywords[lines] = _keyword(text, at, end) if math.isnan(value) else 0
                lines += 1
            if not (fresh and keywords[lines - 1] != 0) and count < len(numbers):
                numbers[count], slots[count] = value, slot
                count += 1
            commas |= comma
            fresh = False
            at = end
    starts[lines] = count
    return lines, commas


@subkernel
def _continuation_end(text: Bytes, backslash: int) -> int:
    """Where the next line begins if this backslash ends its own; otherwise its own place."""
    at = backslash + 1
    while at < len(text) and text[at] <= _SPACE and text[at] != _LF and text[at] != _CR:
        at += 1
    if at == len(text):
        return at
    if text[at] > _SPACE:
        return backslash
    return at + 2 if text[at] == _CR and _byte(text, at + 1) == _LF else at + 1


@inline
def _byte(text: Bytes, at: int) -> int:
    return int(text[at]) if at < len(text) else 0


@inline
def _ends_word(text: Bytes, at: int) -> bool:
    byte = _byte(text, at)
    if byte == _BACKSLASH:
        return _continuation_end(text, at) > at
    # Microsoft's C library prints 1.#INF and 1.#QNAN.
    return byte <= _SPACE or byte == _SLASH or (byte == _HASH and text[at - 1] != _POINT)


@subkernel
def _keyword(text: Bytes, first: int, end: int) -> int:
    """The start of a word, in lower case, packed into an integer."""
    packed = 0
    for at in range(first, min(end, first + KEYWORD_LENGTH)):
        packed = packed << 8 | (_byte(text, at) | _LOWER_CASE) & 0x7F
    return packed


@inline
def _number(text: Bytes, first: int) -> tuple[float, int, bool]:
    """A word's value, where it ends, and whether it has a decimal comma."""
    negative = text[first] == _MINUS
    at = unsigned = first + (negative | (text[first] == _PLUS))
    mantissa = exponent = digits = point = 0
    while True:
        byte = _byte(text, at)
        if _ZERO <= byte <= _NINE:
            digits += 1
            if mantissa < _FULL_MANTISSA:
                mantissa = mantissa * 10 + byte - _ZERO
                exponent -= point != 0
            else:
                exponent += point == 0
        elif point == 0 and (byte == _POINT) | (byte == _COMMA):
            point = byte
        else:
            break
        at += 1
    if _D <= byte | _LOWER_CASE <= _E:  # Fortran writes 1.5D+02.
        power, at = _exponent(text, at)
        exponent += power
    if digits == 0 or not _ends_word(text, at):
        value, at = _other_word(text, unsigned, max(at, first + 1))
        return value, at, False
    scale = _POWERS_OF_TEN[min(abs(exponent), len(_POWERS_OF_TEN) - 1)]
    value = mantissa * scale if exponent > 0 else mantissa / scale
    return -value if negative else value, at, point == _COMMA


@subkernel
def _exponent(text: Bytes, letter: int) -> tuple[int, int]:
    negative = _byte(text, letter + 1) == _MINUS
    at = first = letter + 1 + (negative | (_byte(text, letter + 1) == _PLUS))
    power = 0
    while _ZERO <= _byte(text, at) <= _NINE:
        power = min(power * 10 + _byte(text, at) - _ZERO, 9999)
        at += 1
    return -power if negative else power, at if at > first else letter


@subkernel
def _other_word(text: Bytes, first: int, at: int) -> tuple[float, int]:
    """Infinity for a way to spell "not finite", NaN for any other word; and where it ends."""
    spelt = _byte(text, at) == _HASH and text[at - 1] == _POINT
    while not _ends_word(text, at):
        at += 1
    start = _keyword(text, first, min(at, first + 3))
    return math.inf if spelt | (start == _NAN) | (start == _INF) else math.nan, at
