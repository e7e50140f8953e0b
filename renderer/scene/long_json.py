"""Reading JSON of very many values, a piece at a time.

No other thread runs while orjson makes a Python object of each value. So the text is cut at commas, and each piece is
made a document of its own: the lists and objects that are open at a cut are closed after it and opened again before the
next piece, with a filler on either side of the comma. orjson still checks every byte, and the pieces are then joined.
"""

import secrets
from typing import Any

import numpy as np
import orjson

from renderer.base import deadline
from renderer.base.arrays import Array, Bytes
from renderer.base.jit import kernel
from renderer.base.pieces import PIECE, pieces_of

_VALUES_AT_ONCE = 2_000_000
# orjson refuses what is deeper.
_DEEPEST = 1024
_LIST, _END_LIST, _OBJECT, _END_OBJECT, _COMMA, _QUOTE, _ESCAPE = b'[]{},"\\'

# For each list or object that is open, outermost first: its bracket, and where the last string in it starts and ends.
_Levels = list[list[int]]


def loads(text: bytes) -> object:
    """As `orjson.loads`, with the same errors."""
    if len(text) <= _VALUES_AT_ONCE or _count_values(text) <= _VALUES_AT_ONCE:
        return orjson.loads(text)
    letters, table = np.frombuffer(text, np.uint8), np.zeros((_DEEPEST, 3), np.int64)
    filler = secrets.token_hex(8)
    document: Any = None
    before: _Levels = []
    first = 0
    while True:
        deadline.check()
        cut, depth = _next_cut(letters, first, first + PIECE, table, len(before))
        after: _Levels = table[:depth].tolist()
        piece = _read_piece(text, first, cut, before, after, filler)
        if before:
            _join(_open_ones(document, before, text), piece, filler)
        else:
            document = piece
        if not after:
            return document
        innermost = _open_ones(document, after, text)[-1]
        innermost.pop(-1 if isinstance(innermost, list) else f"{filler}+")
        before, first = after, cut


def _count_values(text: bytes) -> int:
    """One follows each of these marks."""
    return sum(piece.count(mark) for piece in pieces_of(text) for mark in b",[{")


def _read_piece(text: bytes, first: int, cut: int, before: _Levels, after: _Levels, filler: str) -> Any:
    """The comma at a cut belongs to both pieces."""
    head = tail = ""
    if before:
        head = "".join("[" if bracket == _LIST else f'{{"{filler}":' for bracket, _, _ in before) + "0"
    if after:
        tail = "0" if after[-1][0] == _LIST else f'"{filler}+":0'
        tail += "".join("]" if bracket == _LIST else "}" for bracket, _, _ in reversed(after))
    try:
        return orjson.loads(head.encode() + text[first : cut + 1] + tail.encode())
    except orjson.JSONDecodeError as error:
        at = first + max(len(error.doc[: error.pos].encode()) - len(head), 0)
        read = text[:at].decode(errors="replace")
        raise orjson.JSONDecodeError(error.msg, read, len(read)) from None


def _open_ones(document: Any, levels: _Levels, text: bytes) -> list[Any]:
    found = [document]
    for bracket, start, end in levels[:-1]:
        found.append(found[-1][-1 if bracket == _LIST else orjson.loads(text[start:end])])
    return found


def _join(open_ones: list[Any], piece: Any, filler: str) -> None:
    """At each level, the piece's first item continues the next level; the others are new."""
    for whole in open_ones:
        if isinstance(whole, list):
            whole += piece[1:]
            piece = piece[0]
        else:
            inner = piece.pop(filler)
            whole |= piece
            piece = inner


@kernel
def _next_cut(text: Bytes, at: int, least: int, levels: Array, depth: int) -> tuple[int, int]:
    """The first comma from `least` on that is in no string, and its depth; or the text's end, and 0."""
    while at < len(text):
        letter = text[at]
        if letter == _QUOTE:
            start, at = at, at + 1
            while at < len(text) and text[at] != _QUOTE:
                at += 2 if text[at] == _ESCAPE else 1
            if depth:
                levels[depth - 1, 1], levels[depth - 1, 2] = start, at + 1
        elif (letter == _LIST) | (letter == _OBJECT):
            if depth == len(levels):
                break
            levels[depth, 0] = letter
            depth += 1
        elif (letter == _END_LIST) | (letter == _END_OBJECT):
            depth -= 1
            if depth <= 0:
                break
        elif letter == _COMMA and depth and at >= least:
            return at, depth
        at += 1
    return len(text), 0
